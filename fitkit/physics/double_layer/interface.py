"""Grahame's condenser of metal, adsorbed ions and diffuse layer, in González Calvet's form.

    (θ/f) exp(−Bθ) = β₀ a exp(ασ − zFφ₂/RT),    E = ∫ dσ/C_inner − (αRT/zF) σ₁ + φ₂(σ + σ₁)

Charges are per true area, and E is counted from the potential of zero charge without adsorption.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import constants

from fitkit.arrays import Array
from fitkit.physics.double_layer.diffuse import DiffuseLayer
from fitkit.physics.double_layer.inner import Inner, stored_energy
from fitkit.physics.free_area import FreeArea
from fitkit.physics.isotherms import EXTREME_ODDS, Layer, LayerState
from fitkit.physics.roots import rising_root

FARADAY = constants.e * constants.Avogadro
LARGEST_CHARGE = 50.0
"""The search for a charge ends here, in C/m², which is far beyond any electrode's."""
_MOST_PLAIN_STEPS, _MOST_JOINT_STEPS = 8, 20
_FREE_ODDS_STEP = 0.02
_STEEPEST_END = 10.0
_FULL_ODDS = 25.0
# That of a dilute layer is 1. Below this, the layer is close to condensing.
_LEAST_STIFFNESS = 0.02
# Newton's method squares these errors of the odds and of the charge in its last step.
_LAST_ODDS_STEP, _LAST_CHARGE_STEP = 1e-5, 3e-7


class IonLayer(Layer):
    """An f that is cut off at close packing lets the layer fill at a finite activity. It then stays full.

    The odds go on rising with ln βa there, so that every activity has a state.
    """

    def state(self, odds: Array) -> LayerState:
        state = super().state(odds)
        if self.free_area.factors:
            return state
        beyond = np.maximum(odds - _FULL_ODDS, 0)
        return state._replace(log_activity=state.log_activity + beyond, stiffness=state.stiffness + (beyond > 0))


@dataclass(frozen=True)
class Adsorption:
    layer: Layer
    valence: int
    full_charge: Array
    """The charge of a close-packed layer of the ions."""
    log_activity: Array
    """The logarithm of β₀a, the adsorption constant times the ion's activity."""
    alpha: Array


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


class Response(NamedTuple):
    """What a layer does at a given charge and coverage, whether or not those are in equilibrium."""

    drop: Array
    """Of the potential."""
    elastance: Array
    """The derivative of the drop by the charge."""
    drive: Array
    """What it adds to ln β."""
    pull: Array
    """The derivative of the drive by the charge."""
    repulsion: Array
    """Minus the derivative of the drive by the coverage."""


@dataclass(frozen=True)
class Interface:
    """An interface at which no ion adsorbs."""

    inner: Inner
    diffuse: DiffuseLayer

    def at_charge(self, charge: Array, near: InterfaceState | None = None) -> InterfaceState:
        """Return the state at this charge. The search starts from the state `near`, if one is given."""
        (drop, inner), volts = self.inner(charge), self.diffuse.thermal_voltage
        outer, outer_slope = self.diffuse.reduced_potential(charge)
        elastance = inner + volts * outer_slope
        return InterfaceState(charge, drop + volts * outer, elastance, elastance)

    def at_potential(self, potential: Array) -> InterfaceState:
        """Return the state at this potential. Where E(σ) turns back, it lies on one of the rising branches."""
        charge = self._rough_charge(potential)
        # Newton's method nearly always does without a bracket, whose upkeep would double the cost.
        for _ in range(_MOST_PLAIN_STEPS):
            state = self.at_charge(charge)
            step = (potential - state.potential) / state.elastance
            if (np.abs(step) < _LAST_CHARGE_STEP**2).all() and (np.abs(charge) < 0.999 * LARGEST_CHARGE).all():
                return state
            charge = charge + step
        return self._bracketed(potential, np.where(np.abs(step) < 1e-3, charge, self._rough_charge(potential)), None)

    def lowering(self, state: InterfaceState) -> Array:
        """Return how far the tension lies below that at zero charge without adsorption, in J/m²."""
        return stored_energy(self.inner, state.charge) + self.diffuse.lowering(state.charge)

    def _rough_charge(self, potential: Array) -> Array:
        # A diffuse layer takes about 0.1 V, except near zero charge.
        inner = self.inner(np.zeros_like(potential))[1]
        return np.asarray(potential * (1 - 0.1 / (0.11 + np.abs(potential))) / inner)

    def _bracketed(self, potential: Array, start: Array, latest: InterfaceState | None) -> InterfaceState:
        def miss(charge: Array) -> tuple[Array, Array]:
            nonlocal latest
            latest = self.at_charge(charge, latest)
            return latest.potential - potential, latest.elastance

        charge = rising_root(miss, start, (-LARGEST_CHARGE, LARGEST_CHARGE), 0.1, _LAST_CHARGE_STEP)
        return self.at_charge(np.where(np.abs(charge) < 0.999 * LARGEST_CHARGE, charge, np.nan), latest)


@dataclass(frozen=True)
class AdsorbingInterface(Interface):
    ions: Adsorption

    @property
    def thermal_energy(self) -> Array:
        """RT times the amount in a close-packed layer, in J/m²."""
        return self.diffuse.thermal_voltage * self.ions.full_charge / self.ions.valence

    def response(self, charge: Array, coverage: Array) -> Response:
        """Return that of the inner and the diffuse layer together."""
        inner, volts = self._inner_response(charge, coverage), self.diffuse.thermal_voltage
        z, full = self.ions.valence, self.ions.full_charge
        outer, outer_slope = self.diffuse.reduced_potential(charge + full * coverage)
        return Response(
            inner.drop + volts * outer,
            inner.elastance + volts * outer_slope,
            inner.drive - z * outer,
            inner.pull - z * outer_slope,
            inner.repulsion + z * full * outer_slope,
        )

    def at_charge(self, charge: Array, near: InterfaceState | None = None) -> InterfaceState:
        def miss(odds: Array) -> tuple[Array, Array]:
            layer = self.ions.layer.state(odds)
            return self._isotherm_miss(layer, self.response(charge, layer.coverage))

        wanted = self.ions.log_activity + self.ions.alpha * charge
        start = np.minimum(wanted, wanted / 4 - 1.5)
        if near:
            start = np.where(
                np.abs(charge - near.charge) < 0.02, near.odds + near.odds_slope * (charge - near.charge), start
            )
        odds = rising_root(miss, start, (-EXTREME_ODDS, EXTREME_ODDS), 3, _LAST_ODDS_STEP)
        return self._state(charge, odds, self.ions.layer.state(odds))

    def at_potential(self, potential: Array) -> InterfaceState:
        """Newton's method on the charge and the odds at once is several times quicker than the bracketed search.

        That search takes over if the method does not settle on a stable state.
        """
        charge, odds = self._first_guess(potential)
        layer, taken = self.ions.layer.state(odds), np.zeros(())
        for _ in range(_MOST_JOINT_STEPS):
            response = self.response(charge, layer.coverage)
            miss, slope = self._isotherm_miss(layer, response)
            charge_step = (potential - response.drop) / response.elastance
            transfer = self.thermal_energy * response.pull / response.elastance
            stiffness = slope - response.pull * transfer * layer.spread
            rise = response.pull * charge_step - miss
            step = rise / np.maximum(stiffness, _LEAST_STIFFNESS)
            # The isotherm is steepest near odds of zero, and Newton's method can circle a steep part for ever.
            longest = np.maximum(np.abs(odds) - 1, 1.5)
            longest = np.where(step * taken < 0, np.abs(taken) / 2 + _FREE_ODDS_STEP, longest)
            taken = np.minimum(np.maximum(step, -longest), longest)
            taken = self._short_of_wall(odds, taken, layer, rise)
            odds = odds + taken
            before, layer = layer, self.ions.layer.state(odds)
            charge = charge + charge_step + transfer * (layer.coverage - before.coverage)
            unsettled = (np.abs(step) > _LAST_ODDS_STEP) | (np.abs(charge_step) > _LAST_CHARGE_STEP)
            if not unsettled.any():
                break
        state = self._state(charge, odds, layer)
        failed = unsettled | ~(stiffness > _LEAST_STIFFNESS) | ~(np.abs(charge) < LARGEST_CHARGE)
        if not failed.any():
            return state
        start = np.where(failed, self._rough_charge(potential), charge)
        return self._bracketed(potential, start, state._replace(charge=np.where(failed, np.inf, charge)))

    def lowering(self, state: InterfaceState) -> Array:
        layer = self.ions.layer
        pressure = layer.pressure_at(state.odds, layer.state(state.odds).log_activity)
        diffuse = self.diffuse.lowering(state.charge + self.ions.full_charge * state.coverage)
        return self._inner_lowering(state.charge, state.coverage) + self.thermal_energy * pressure + diffuse

    def _short_of_wall(self, odds: Array, step: Array, layer: LayerState, rise: Array) -> Array:
        """Return a step that should raise ln βa by `rise`, cut off where the excluded area alone has done that.

        A fluid's isotherm turns into a wall, from which Newton's method would come back only slowly.
        """
        if not self.ions.layer.free_area.stretch or not (step > _FREE_ODDS_STEP).any():
            return step
        wanted = layer.log_activity + np.multiply(self.ions.layer.interaction, layer.coverage) + rise
        farthest = np.interp(wanted, *_plain_isotherm(self.ions.layer.free_area))
        return np.minimum(step, np.maximum(farthest - odds, _FREE_ODDS_STEP))

    def _inner_response(self, charge: Array, coverage: Array) -> Response:
        (drop, elastance), alpha = self.inner(charge), self.ions.alpha
        return Response(drop - alpha * self.thermal_energy * coverage, elastance, alpha * charge, alpha, np.zeros(()))

    def _inner_lowering(self, charge: Array, coverage: Array) -> Array:
        return stored_energy(self.inner, charge) - self.ions.alpha * self.thermal_energy * coverage * charge

    def _isotherm_miss(self, layer: LayerState, response: Response) -> tuple[Array, Array]:
        """Return how far ln a is above the solution's, and the derivative of that by the odds at constant charge."""
        miss = layer.log_activity - self.ions.log_activity - response.drive
        return miss, layer.stiffness + response.repulsion * layer.spread

    def _state(self, charge: Array, odds: Array, layer: LayerState) -> InterfaceState:
        response = self.response(charge, layer.coverage)
        odds_slope = response.pull / self._isotherm_miss(layer, response)[1]
        elastance = response.elastance - self.thermal_energy * response.pull * layer.spread * odds_slope
        return InterfaceState(charge, response.drop, elastance, response.elastance, layer.coverage, odds, odds_slope)

    def _first_guess(self, potential: Array) -> tuple[Array, Array]:
        """Return a charge and odds. The isotherm at constant potential is taken as three straight lines."""
        ions, bare = self.ions, self._rough_charge(potential)
        transfer = self.thermal_energy * ions.alpha / self.inner(np.zeros_like(potential))[1]
        wanted = ions.log_activity + self.response(bare, np.zeros(())).drive
        layer = Layer(ions.layer.free_area, np.minimum(np.add(ions.layer.interaction, ions.alpha * transfer), 0))
        middle, dense = layer.state(np.zeros(())), layer.state(np.full((), 10.0))
        rising = (wanted - middle.log_activity) / middle.stiffness
        upper = 10 + (wanted - dense.log_activity) / np.maximum(dense.stiffness, 1)
        # A fluid's isotherm has no straight upper part, but rises ever more steeply.
        odds = np.where(dense.stiffness < _STEEPEST_END, np.maximum(rising, upper), np.minimum(rising, 1.5))
        odds = np.clip(np.minimum(odds, wanted - np.log(layer.saturation)), -EXTREME_ODDS, EXTREME_ODDS)
        return bare + transfer * layer.saturation / (1 + np.exp(-odds)), odds


@functools.lru_cache(maxsize=32)
def _plain_isotherm(free_area: FreeArea) -> tuple[Array, Array]:
    """Return a table of ln βa, and of the odds, without any interaction."""
    odds = np.sinh(np.linspace(-3.5, 3.5, 701))
    return np.maximum.accumulate(Layer(free_area).state(odds).log_activity), odds


@dataclass(frozen=True)
class TwoCapacitors(AdsorbingInterface):
    """Frumkin's inner layer, whose capacity goes in proportion to the coverage from `bare` to `covered`.

    With the inner drop ψ, σ = C(θ) ψ − γFΓ. Equal capacities give the plain interface with a constant inner layer.
    """

    bare: Array
    covered: Array

    def _inner_response(self, charge: Array, coverage: Array) -> Response:
        capacity, change, transfer, drop = self._condenser(charge, coverage)
        energy, dipole = self.thermal_energy, transfer + change * drop
        # The layer's interaction is that at constant charge, which already holds this share of the ions' own field.
        own_field = self.ions.alpha * transfer
        drive = (transfer + change * drop / 2) * drop / energy + own_field * coverage
        pull = dipole / (capacity * energy)
        return Response(drop, 1 / capacity, drive, pull, pull * dipole - own_field)

    def _inner_lowering(self, charge: Array, coverage: Array) -> Array:
        *_, transfer, drop = self._condenser(charge, coverage)
        return (self.bare * drop**2 - self.thermal_energy * self.ions.alpha * transfer * coverage**2) / 2

    def _condenser(self, charge: Array, coverage: Array) -> tuple[Array, Array, Array, Array]:
        """Return the capacity, its derivative by θ, the charge −γFΓ of a close-packed layer, and the drop."""
        change = (self.covered - self.bare) / self.ions.layer.saturation
        capacity, transfer = self.bare + change * coverage, self.ions.alpha * self.bare * self.thermal_energy
        return capacity, change, transfer, (charge - transfer * coverage) / capacity
