"""The density, fugacity and vapour pressure of common gases, from their reference equations of state.

Pressures are in MPa and densities in mol/L. `reference_gases.json` holds each gas's coefficients and their source.
"""

import functools
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.physics.sorption.implicit import rising_logarithm

# A vapour that is measured at its saturation pressure may seem to be this far beyond it.
_MOST_SUPERSATURATION = 1.1
# In reducing densities. Beyond this some equations turn back, at pressures that no sorption apparatus reaches.
_DENSEST = 3.2
_COMPLEX_STEP = 1e-20


class GasState(NamedTuple):
    density: Array
    fugacity_coefficient: Array


@dataclass(frozen=True, eq=False)
class ReferenceGas:
    names: list[str]
    source: str
    molar_mass: float
    gas_constant: float
    reducing_temperature: float
    reducing_density: float
    triple_temperature: float
    critical_temperature: float
    critical_pressure: float
    vapour_terms: list[list[float]]
    terms: list[dict[str, float]]
    critical_terms: list[dict[str, float]]

    @property
    def name(self) -> str:
        return self.names[0]

    def vapour_pressure(self, temperature: Array) -> Array:
        """Return that of the liquid, even where it is supercooled. It is infinite above the critical temperature."""
        distance = np.maximum(1 - temperature / self.critical_temperature, 0)
        series = sum(factor * distance**power for factor, power in self.vapour_terms)
        pressure = self.critical_pressure * np.exp(self.critical_temperature / temperature * series)
        return np.where(distance > 0, pressure, np.inf)

    def state(self, pressure: Array, temperature: Array) -> GasState:
        """Return the state of the gas or the supercritical fluid, with NaN where it has condensed."""
        ideal = np.maximum(pressure, 1e-30) / (self.gas_constant / 1000 * temperature * self.reducing_density)
        tau, saturated = self.reducing_temperature / temperature, self.vapour_pressure(temperature)
        densest = np.where(np.isfinite(saturated), 1.0, _DENSEST)

        def reduced_pressure(delta: Array) -> Array:
            return np.asarray(delta * self._helmholtz_and_z(delta, tau)[1])

        # From the ideal density, Newton's method stays on the vapour's branch.
        delta = rising_logarithm(reduced_pressure, ideal, ideal, densest, first_step=0.2)
        with np.errstate(all="ignore"):
            helmholtz, z = self._helmholtz_and_z(
                np.where(pressure < _MOST_SUPERSATURATION * saturated, delta, np.nan), tau
            )
            return GasState(
                np.where(np.isfinite(z), delta * self.reducing_density, np.nan), np.exp(helmholtz + z - 1) / z
            )

    def _helmholtz_and_z(self, delta: Array, tau: Array) -> tuple[Array, Array]:
        """A step along the imaginary axis gives the slope with no loss of digits."""
        energy = self._helmholtz(delta[..., None] * (1 + 1j * _COMPLEX_STEP), np.asarray(tau)[..., None])
        return energy.real, 1 + energy.imag / _COMPLEX_STEP

    def _helmholtz(self, delta: Any, tau: Array) -> Any:
        """Return the residual Helmholtz energy over RT."""
        k = self._columns
        bell = k["beta"] * (tau - k["gamma"]) ** 2
        # Only ammonia's equation has terms with b, and only methanol's with h.
        of_temperature = np.where(k["b"] > 0, 1 / np.where(k["b"] > 0, bell + k["b"], 1), -bell) - k["h"] * tau
        of_density = -k["g"] * delta ** k["l"] - k["eta"] * (delta - k["epsilon"]) ** 2
        terms = k["n"] * delta ** k["d"] * tau ** k["t"] * np.exp(of_temperature + of_density)
        return terms.sum(axis=-1) + sum(_critical_term(delta, tau, each)[..., 0] for each in self.critical_terms)

    @functools.cached_property
    def _columns(self) -> dict[str, Array]:
        names = ("n", "d", "t", "g", "l", "h", "eta", "epsilon", "beta", "gamma", "b")
        return {name: np.array([term.get(name, 0.0) for term in self.terms]) for name in names}


def _critical_term(delta: Any, tau: Array, k: dict[str, float]) -> Any:
    """Span and Wagner's non-analytic term, which counts only near the critical point."""
    square = (delta - 1) ** 2
    distance = (1 - tau + k["A"] * square ** (0.5 / k["beta"])) ** 2 + k["B"] * square ** k["a"]
    return k["n"] * distance ** k["b"] * delta * np.exp(-k["C"] * square - k["D"] * (tau - 1) ** 2)


@functools.cache
def reference_gases() -> tuple[ReferenceGas, ...]:
    entries = json.loads(Path(__file__).with_name("reference_gases.json").read_bytes())
    return tuple(ReferenceGas(**entry) for entry in entries)
