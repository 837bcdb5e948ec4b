"""The isotherm of any free-area function f, with Frumkin's interaction B: βa = (θ/f) exp(−Bθ).

The coverage θ is 1 at close packing. It is solved for as ln(θ/(θ_end − θ)), called the odds, in which the
isotherm is nearly straight and neither end loses digits.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics.free_area import CLOSE_PACKING, FreeArea, lattice
from fitkit.physics.roots import rising_root
from fitkit.physics.taylor import derivatives

EXTREME_ODDS = 700.0
_LATTICE = lattice(2)


class LayerState(NamedTuple):
    coverage: Array
    spread: Array
    """The derivative of the coverage by the odds."""
    log_activity: Array
    stiffness: Array
    """The derivative of `log_activity` by the odds. The layer is stable only where it is positive."""


@dataclass(frozen=True)
class Layer:
    """An adsorbed layer. `interaction` may be an array, such as one value for each walker."""

    free_area: FreeArea
    interaction: ArrayLike = 0.0

    @property
    def saturation(self) -> float:
        return float(self.free_area.end / CLOSE_PACKING[self.free_area.dimension])

    @property
    def _vanishing(self) -> float:
        """f goes to zero with this power of the distance from its end."""
        return self.free_area.factors[0][1] if self.free_area.factors else 0.0

    @property
    def _is_langmuir(self) -> bool:
        """Langmuir's isotherm is the one case whose closed form is worth having."""
        return self.free_area == _LATTICE and np.ndim(self.interaction) == 0 and self.interaction == 0

    def state(self, odds: Array) -> LayerState:
        small = np.exp(-np.abs(odds))
        major = 1 / (1 + small)
        share = np.where(odds < 0, small * major, major)
        variance = small * major * major
        log_major = np.log(major)
        rest, rest_slope = self.free_area.exclusion(share * self.free_area.end, skip=1)
        attraction, power = np.multiply(self.interaction, self.saturation), self._vanishing
        logarithms = np.log(self.saturation) + np.where(odds < 0, odds, power * odds) + (1 - power) * log_major
        return LayerState(
            share * self.saturation,
            variance * self.saturation,
            logarithms + rest - attraction * share,
            1 + (power - 1) * share + variance * (rest_slope * self.free_area.end - attraction),
        )

    def odds(self, log_activity: ArrayLike) -> Array:
        """Solve for the odds on the stable branch. Past a phase transition that is the one with the higher pressure."""
        wanted = np.maximum(log_activity, -EXTREME_ODDS) + np.zeros(np.shape(self.interaction))
        if not np.any(np.greater(self.interaction, critical_interaction(self.free_area))):
            return self._root(wanted, -EXTREME_ODDS, EXTREME_ODDS)
        dilute_end, dense_start = self._spinodals()
        has_dilute = self.state(dilute_end).log_activity > wanted
        has_dense = self.state(dense_start).log_activity < wanted
        low = np.where(has_dense & ~has_dilute, dense_start, -EXTREME_ODDS)
        odds = self._root(wanted, low, np.where(has_dilute, dilute_end, EXTREME_ODDS))
        if (both := has_dilute & has_dense).any():
            part, odds = Layer(self.free_area, np.broadcast_to(self.interaction, both.shape)[both]), np.array(odds)
            wanted, dilute = wanted[both], odds[both]
            dense = part._root(wanted, np.broadcast_to(dense_start, both.shape)[both], EXTREME_ODDS)
            odds[both] = np.where(part.pressure_at(dense, wanted) > part.pressure_at(dilute, wanted), dense, dilute)
        return odds

    def coverage(self, activity: ArrayLike) -> Array:
        """Return θ at the reduced activity βa."""
        if self._is_langmuir:
            return np.asarray(np.divide(activity, np.add(1, activity)))
        odds = self.odds(logarithm(activity))
        return np.asarray(np.not_equal(activity, 0) * self.saturation / (1 + np.exp(-odds)))

    def pressure(self, activity: ArrayLike) -> Array:
        """Return θZ at the reduced activity βa. It is the surface pressure over RTΓ, with Γ that of close packing."""
        if self._is_langmuir:
            return np.asarray(np.log1p(activity))
        wanted = np.maximum(logarithm(activity), -EXTREME_ODDS)
        return np.asarray(np.not_equal(activity, 0) * self.pressure_at(self.odds(wanted), wanted))

    def pressure_at(self, odds: Array, log_activity: Array) -> Array:
        """Compute θZ as a Legendre transform, which is stationary in θ and needs no f near its zero."""
        share = np.minimum(1 / (1 + np.exp(-odds)), 1 - 1e-15)
        coverage = share * self.saturation
        energy = derivatives(self.free_area.helmholtz, share * self.free_area.end, 0)[0]
        return np.asarray(
            coverage * (1 + (log_activity - np.log(coverage)) - energy + np.multiply(self.interaction, coverage / 2))
        )

    def _root(self, wanted: Array, low: ArrayLike, high: ArrayLike) -> Array:
        def miss(odds: Array) -> tuple[Array, Array]:
            state = self.state(odds)
            return state.log_activity - wanted, state.stiffness

        # The search starts on one of the isotherm's two straight ends.
        dilute = wanted - np.log(self.saturation)
        dense = (dilute + np.multiply(self.interaction, self.saturation)) / max(self._vanishing, 1)
        start = np.where((dense > 0) & np.equal(high, EXTREME_ODDS), dense, np.minimum(dilute, 0))
        start = np.clip(start, np.add(low, 0.5), np.subtract(high, 0.5))
        return rising_root(miss, start, (low, high), 3, 1e-7)

    def _spinodals(self) -> tuple[Array, Array]:
        """Return the odds at which the dilute branch ends and the dense one starts."""
        odds, limits = _stability_limits(self.free_area)
        least = int(np.argmin(limits))
        return (
            np.interp(np.asarray(self.interaction), np.maximum.accumulate(limits[least::-1]), odds[least::-1]),
            np.interp(np.asarray(self.interaction), np.maximum.accumulate(limits[least:]), odds[least:]),
        )


@functools.lru_cache(maxsize=32)
def _stability_limits(free_area: FreeArea) -> tuple[Array, Array]:
    """Return a grid of odds, and the interaction at which the layer turns unstable at each."""
    odds = np.sinh(np.linspace(-3.5, 3.5, 20001))
    state = Layer(free_area).state(odds)
    return odds, state.stiffness / state.spread


@functools.lru_cache(maxsize=32)
def critical_interaction(free_area: FreeArea) -> float:
    return float(_stability_limits(free_area)[1].min())


def logarithm(activity: ArrayLike) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.asarray(np.log(activity))
