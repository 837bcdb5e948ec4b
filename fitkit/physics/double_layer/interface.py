"""Grahame's condenser of metal, adsorbed ions and diffuse layer, in González Calvet's form.

    (θ/f) exp(−Bθ) = β₀ a exp(ασ − zFφ₂/RT),    E = ∫ dσ/C_inner − (αRT/zF) σ₁ + φ₂(σ + σ₁)

Charges are per true area, and E is counted from the potential of zero charge without adsorption.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import constants

from fitkit.arrays import Array
from fitkit.physics.double_layer.diffuse import DiffuseLayer
from fitkit.physics.double_layer.inner import Inner
from fitkit.physics.isotherms import EXTREME_ODDS, Layer
from fitkit.physics.roots import rising_root

LARGEST_CHARGE = 50.0
"""The search for a charge ends here, in C/m², which is far beyond any electrode's."""


@dataclass(frozen=True)
class Adsorption:
    layer: Layer
    valence: int
    full_charge: float
    """The charge of a close-packed layer of the ions."""
    log_activity: Array
    """The logarithm of β₀a, the adsorption constant times the ion's activity."""
    alpha: Array


def close_packed_charge(valence: int, radius: float) -> float:
    return float(valence * constants.e / (2 * np.sqrt(3) * radius**2))


class InterfaceState(NamedTuple):
    charge: Array
    potential: Array
    elastance: Array
    """dE/dσ, the inverse of the capacity. Where it is negative the interface is unstable."""
    frozen_elastance: Array
    """The elastance at constant coverage, as it is measured at a high frequency."""
    coverage: Array = np.zeros(())
    odds: Array = np.zeros(())
    odds_slope: Array = np.zeros(())
    """The derivative of the odds by the charge."""


@dataclass(frozen=True)
class Interface:
    inner: Inner
    diffuse: DiffuseLayer
    adsorption: Adsorption | None = None

    def at_charge(self, charge: Array, near: InterfaceState | None = None) -> InterfaceState:
        """Return the state at this charge. The search starts from the state `near`, if one is given."""
        drop, inner = self.inner(charge)
        volts, ions = self.diffuse.thermal_voltage, self.adsorption
        if not ions:
            outer, outer_slope = self.diffuse.reduced_potential(charge)
            elastance = inner + volts * outer_slope
            return InterfaceState(charge, drop + volts * outer, elastance, elastance)
        z, full = ions.valence, ions.full_charge
        odds = self._odds(ions, charge, near)
        layer = ions.layer.state(odds)
        outer, outer_slope = self.diffuse.reduced_potential(charge + full * layer.coverage)
        pull, frozen = ions.alpha - z * outer_slope, inner + volts * outer_slope
        odds_slope = pull / (layer.stiffness + z * full * outer_slope * layer.spread)
        potential = drop + volts * (outer - ions.alpha * (full / z) * layer.coverage)
        elastance = frozen - (volts * full / z) * pull * layer.spread * odds_slope
        return InterfaceState(charge, potential, elastance, frozen, layer.coverage, odds, odds_slope)

    def at_potential(self, potential: Array) -> InterfaceState:
        """Return the state at this potential. Where E(σ) turns back, it lies on one of the rising branches."""
        latest: InterfaceState | None = None

        def miss(charge: Array) -> tuple[Array, Array]:
            nonlocal latest
            latest = self.at_charge(charge, latest)
            return latest.potential - potential, latest.elastance

        # A diffuse layer takes about 0.1 V, except near zero charge.
        inner = self.inner(np.zeros_like(potential))[1]
        start = potential * (1 - 0.1 / (0.11 + np.abs(potential))) / inner
        charge = rising_root(miss, start, (-LARGEST_CHARGE, LARGEST_CHARGE), 0.1, 3e-7)
        return self.at_charge(np.where(np.abs(charge) < 0.999 * LARGEST_CHARGE, charge, np.nan), latest)

    def _odds(self, ions: Adsorption, charge: Array, near: InterfaceState | None) -> Array:
        z, full, wanted = ions.valence, ions.full_charge, ions.log_activity + ions.alpha * charge

        def miss(odds: Array) -> tuple[Array, Array]:
            layer = ions.layer.state(odds)
            outer, outer_slope = self.diffuse.reduced_potential(charge + full * layer.coverage)
            return layer.log_activity + z * outer - wanted, layer.stiffness + z * full * outer_slope * layer.spread

        start = np.minimum(wanted, wanted / 4 - 1.5)
        if near:
            start = np.where(
                np.abs(charge - near.charge) < 0.02, near.odds + near.odds_slope * (charge - near.charge), start
            )
        return rising_root(miss, start, (-EXTREME_ODDS, EXTREME_ODDS), 3, 1e-5)
