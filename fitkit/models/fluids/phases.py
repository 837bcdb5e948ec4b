"""Which phase a measured state is in, and whether an equation of state can give that state."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.physics.fluids.saturation import Coexistence

LEAST_DENSITY, GREATEST_DENSITY = "least density", "greatest density"
"""The entries of x that bound each point's density in mol/L, as far as the data do."""
# A plotted isotherm is at the mean of its points' temperatures, which differ by up to this share.
_SAME_TEMPERATURE = 0.004
# A density is deep inside the coexistence curve if it is this many times the vapour's, and this share of the liquid's.
_WET_VAPOUR, _FROTHY_LIQUID = 1.25, 0.9
_OFF_THE_ROOT = 0.1


@dataclass(frozen=True, eq=False)
class MeasuredStates:
    """A fluid is denser the colder and the more compressed it is, so measured states bound the density of others."""

    temperature: Array
    pressure: Array
    density: Array

    def __call__(self, x: Arrays) -> Arrays:
        if "pressure" not in x or LEAST_DENSITY in x:
            return x
        pressure = x["pressure"][..., None]
        warmth = x["temperature"][..., None] / self.temperature - 1 if "temperature" in x else 0.0
        thinner = (warmth <= _SAME_TEMPERATURE) & (pressure >= self.pressure)
        denser = (warmth >= -_SAME_TEMPERATURE) & (pressure <= self.pressure)
        return {
            **x,
            LEAST_DENSITY: np.where(thinner, self.density, 0).max(axis=-1),
            GREATEST_DENSITY: np.where(denser, self.density, np.inf).min(axis=-1),
        }


def density_within(fluid: FluidIsotherm, ideal: Array, least: Array, greatest: Array) -> Array:
    """Return the stable density at which p/RT is `ideal`, unless the bounds call for the other phase."""
    # A measured density is the best start, even where there is only one root.
    if np.array_equal(least, greatest):
        return fluid.density_from(ideal, least)
    if not np.any(fluid.may_condense):
        return fluid.density(ideal)
    stable = fluid.density(ideal)
    return fluid.density_from(ideal, np.clip(stable, least, greatest))


def two_phase_points(
    fluid: FluidIsotherm, phases: Coexistence, density: Array, root: Array | None
) -> Iterator[tuple[Any, str]]:
    """Yield a mask of the states that cannot be one phase, with the reason. A slightly metastable one can.

    `root` is the model's density at each state's measured pressure, if there is one.
    """
    deep = (density > _WET_VAPOUR * phases.vapour) & (density < _FROTHY_LIQUID * phases.liquid)
    if root is not None:
        deep &= ~(np.abs(root / density - 1) < _OFF_THE_ROOT)
    impossible = deep | (fluid.unstable(density) & (fluid.pressure_slopes(density)[0] <= 0))
    yield impossible, "in the model's two-phase region, where one phase alone is not stable"
    if root is not None:
        middle = (phases.liquid + phases.vapour) / 2
        yield (
            ~impossible & ((density - middle) * (root - middle) < 0),
            "across the model's two-phase region from the density that it gives at that pressure",
        )
