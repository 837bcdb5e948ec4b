"""Converts between a simulation's saved format and the arrays and functions that the physics works with."""

from dataclasses import replace

import msgspec
import numpy as np

from fitkit.arrays import Array
from fitkit.physics.free_area import PARTICLE_VOLUME, FreeArea, exact_series
from fitkit.schema.simulation import Configuration, SimulationRecord, Smooth, TabulatedQuantity


def tabulated(packings: Array, values: Array, errors: Array) -> TabulatedQuantity:
    def listed(numbers: Array) -> list[float | None]:
        return [float(number) if np.isfinite(number) else None for number in numbers]

    return TabulatedQuantity([round(float(packing), 12) for packing in packings], listed(values), listed(errors))


def as_free_area(smooth: Smooth, dimension: int) -> FreeArea:
    return FreeArea(dimension, ((1 / smooth.end, smooth.exponent),), smooth.energy, smooth.stretch, smooth.supported)


def smooth_function(record: SimulationRecord) -> FreeArea:
    """The simulation's free-area function, which knows up to which order its virial coefficients are exact."""
    exact = exact_series(record.dim, equilibrium=record.simulation == "equilibrium")
    return replace(as_free_area(record.function, record.dim), known_order=len(exact) + 1)


def packing_fraction(configuration: Configuration) -> float:
    sides = configuration.sides
    return float(configuration.particles * PARTICLE_VOLUME[len(sides)] / np.prod(sides))


def decode(content: bytes) -> SimulationRecord:
    """Read a saved simulation. If it is damaged, this raises ValueError or msgspec.DecodeError."""
    record = msgspec.json.decode(content, type=SimulationRecord)
    if any(each.packing_fraction != record.free_area.packing_fraction for each in record.columns().values()):
        raise ValueError("its tables have different packing fractions")
    if not record.plan.dim == record.dim == len(record.configuration.sides):
        raise ValueError("it states different dimensions")
    function = smooth_function(record)
    with np.errstate(all="ignore"):
        if not (function.exclusion(np.linspace(0, function.end, 200, endpoint=False))[1] > 0).all():
            raise ValueError("its function does not fall all the way")
    return record
