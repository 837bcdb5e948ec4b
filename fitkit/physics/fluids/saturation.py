"""The liquid and the vapour that coexist on an isotherm, for whole arrays of isotherms at once.

With a = A_res/nRT and primes by the density ρ, the phases agree in P = p/RT = ρ + ρ²a′ and in μ/RT = ln ρ + a + ρa′.
No critical point is needed.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import interpolate

from fitkit.arrays import Array
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.physics.taylor import derivatives

_MOST_STEPS = 40
_ROUGH = 1e-3
# Newton's last step is about this share of the gap between the phases, so what it leaves is about the square of it.
_LAST_STEP = 1e-7
# Near the critical point the steps are rounding, which is about this size over the cube of the gap.
_ROUNDING = 1e-13


class Coexistence(NamedTuple):
    """Each is NaN where the isotherm does not condense."""

    liquid: Array
    vapour: Array
    ideal: Array
    """The vapour pressure over RT."""


def coexistence(fluid: FluidIsotherm) -> Coexistence:
    """It is found up to 0.999999 of the critical temperature."""
    with np.errstate(all="ignore"):
        return _refined(fluid, *_starts(fluid))


def coexistence_near(fluid: FluidIsotherm, liquid: Array, vapour: Array) -> Coexistence:
    """Take a few steps from densities that are nearly right. It is NaN wherever those steps are not enough."""
    with np.errstate(all="ignore"):
        return _refined(fluid, liquid, vapour, most_steps=3)


def _state(fluid: FluidIsotherm, density: Array) -> tuple[Array, Array, Array]:
    """Return P, P′ and μ/RT."""
    energy, first, second = derivatives(fluid.helmholtz, density, 2)
    product = density * first
    return density * (1 + product), 1 + 2 * product + density * density * second, np.log(density) + energy + product


def _starts(fluid: FluidIsotherm) -> tuple[Array, Array]:
    liquid, vapour = _at_no_pressure(fluid)
    if (warm := np.isnan(liquid) & fluid.may_condense).any():
        around = _around_inflection(fluid, warm)
        liquid, vapour = np.where(warm, around[0], liquid), np.where(warm, around[1], vapour)
    return liquid, vapour


def _at_no_pressure(fluid: FluidIsotherm) -> tuple[Array, Array]:
    """A cold liquid survives at P = 0, and its vapour is nearly ideal. Both are NaN for a warmer one."""
    densest = np.asarray(fluid.densest)
    density = np.where(fluid.may_condense, 0.85 * densest, np.nan)
    for _ in range(_MOST_STEPS):
        pressure, slope, potential = _state(fluid, density)
        halfway = (density + densest) / 2
        stretched = np.where((pressure < 0) & (density > 0.8 * densest), halfway, np.nan)
        moved = np.where(slope > 0, np.minimum(density - pressure / slope, halfway), stretched)
        moved = np.where(moved > densest / 4, moved, np.nan)
        unsettled, before, density = np.abs(moved - density) > _ROUGH * (densest - density), density, moved
        if not unsettled.any():
            break
    return density, np.exp(potential - pressure / before)


def _around_inflection(fluid: FluidIsotherm, wanted: NDArray[np.bool_]) -> tuple[Array, Array]:
    """A warm isotherm is nearly a cubic about P″ = 0. Both densities are NaN if it rises there."""
    density = np.where(wanted, np.divide(fluid.densest, 4), np.nan)
    for _ in range(_MOST_STEPS):
        slope, bend, twist = fluid.pressure_slopes(density)
        step = np.where(twist > 0, -bend / (twist * density), -np.sign(bend))
        density = density * (1 + np.clip(step, -0.3, 0.3))
        if not (np.abs(step) > _ROUGH / 10).any():
            break
    width = np.sqrt(-6 * (slope - bend**2 / (2 * twist)) / twist) / density
    liquid = np.minimum(density * (1 + width), (density + 3 * np.asarray(fluid.densest)) / 4)
    return liquid, density * np.exp(-width - width**2 / 2)


def _refined(fluid: FluidIsotherm, liquid: Array, vapour: Array, most_steps: int = _MOST_STEPS) -> Coexistence:
    """Newton's method on both conditions, in the liquid's density and the logarithm of the vapour's."""
    liquid, vapour, densest, condenses = np.broadcast_arrays(liquid, vapour, fluid.densest, fluid.may_condense)
    liquid = np.where(condenses & (liquid < densest), liquid, np.nan)
    settled = np.zeros(liquid.shape, dtype=bool)
    for _ in range(most_steps):
        pressure, slope, potential = _state(fluid, np.stack([liquid, vapour]))
        helmholtz = potential[0] - pressure[0] / liquid, potential[1] - pressure[1] / vapour
        common = (helmholtz[0] - helmholtz[1]) / (1 / vapour - 1 / liquid)
        denser, thicker = (common - pressure[0]) / (slope[0] * liquid), (common - pressure[1]) / (slope[1] * vapour)
        gap = 1 - vapour / liquid
        stable = (slope[0] > 0) & (slope[1] > 0)
        settled |= stable & (np.maximum(np.abs(denser), np.abs(thicker)) < _LAST_STEP * gap + _ROUNDING / gap**3)
        # A phase inside its spinodal is only moved outwards.
        denser = np.where(stable, np.clip(denser, -0.1, 0.2), 0.1 * (slope[0] <= 0))
        thicker = np.where(stable, np.clip(thicker, -2, 0.5), -0.5 * (slope[1] <= 0))
        # The liquid's own pressure is a small difference of large terms, so the vapour's is taken.
        ideal = pressure[1] + slope[1] * vapour * thicker
        liquid, vapour = np.minimum(liquid * (1 + denser), (liquid + densest) / 2), vapour * np.exp(thicker)
        if (settled | np.isnan(gap)).all():
            break
    found = settled & (gap > _ROUGH)
    return Coexistence(*(np.where(found, each, np.nan) for each in (liquid, vapour, ideal)))


class ReducedCurves:
    """A table of the coexisting densities over the critical one, against T/T_c and a parameter of shape."""

    _DISTANCES = np.linspace(0, 0.92, 70)
    """The values of √(1 − T/T_c), in which the densities are smooth up to the critical point."""
    TEMPERATURES = 1 - _DISTANCES**2

    def __init__(self, fluids: FluidIsotherm, shapes: Array) -> None:
        """`fluids` are at TEMPERATURES, with T_c and ρ_c of 1. If they differ with `shapes`, each has a row."""
        phases = coexistence(fluids)
        # T ln ρ of the vapour is nearly straight, as in Clausius and Clapeyron's equation.
        table = np.stack([phases.liquid, self.TEMPERATURES * np.log(phases.vapour)], -1) * np.ones((shapes.size, 1, 1))
        table[:, 0] = 1, 0
        # Where it is too cold for a saturated state, the last one stands in, so that the spline has no jump.
        last = np.maximum.accumulate(np.where(np.isfinite(table[..., :1]), np.arange(table.shape[1])[:, None], 0), 1)
        along = interpolate.make_interp_spline(self._DISTANCES, np.take_along_axis(table, last, 1), axis=1)
        across = interpolate.make_interp_spline(shapes, along.c, k=min(3, shapes.size - 1), axis=1)
        self._spline = interpolate.NdBSpline((across.t, along.t), across.c, (across.k, along.k))
        self._least, self._most = (shapes[0], 0), (shapes[-1], self._DISTANCES[-1])

    def at(self, temperature: Array, shape: Array) -> tuple[Array, Array]:
        """Return the liquid's and the vapour's, to about 1e-6. They are NaN above the critical temperature."""
        places = np.stack(np.broadcast_arrays(shape, np.sqrt(np.maximum(1 - temperature, 0))), axis=-1)
        found = self._spline(np.clip(places, self._least, self._most))
        inverse = np.where(temperature < 1, 1 / temperature, np.nan)
        return found[..., 0] + 0 * inverse, np.exp(found[..., 1] * inverse)


def density_of_phase(fluid: FluidIsotherm, ideal: Array, *, liquid: bool) -> Array:
    """Return the liquid's or the vapour's density at which p/RT is `ideal`, even if the other phase is the stable one.

    It is NaN beyond that phase's spinodal. Above the critical temperature, the one root serves for both.
    """
    gaseous = np.minimum(ideal, np.multiply(0.6, fluid.densest))
    root = fluid.density_from(
        ideal, np.where(np.logical_and(liquid, fluid.may_condense), np.multiply(0.85, fluid.densest), gaseous)
    )
    # A liquid's branch bends upwards, and a vapour's downwards.
    doubtful = ((fluid.pressure_slopes(root)[1] > 0) != liquid) & fluid.may_condense
    if not doubtful.any():
        return root
    phases = coexistence(fluid)
    middle = (phases.liquid + phases.vapour) / 2
    return np.where(root < middle if liquid else root > middle, np.nan, root)
