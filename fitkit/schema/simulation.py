"""What a simulation found. The classes are its saved format."""

from dataclasses import replace
from typing import Annotated

import msgspec
import numpy as np
from msgspec import Meta, Struct

from fitkit.physics.free_area import PARTICLE_VOLUME, FreeArea, exact_series
from fitkit.schema.notice import Notice
from fitkit.simulation.plan import Plan, Process

FORMAT = 1
_Positive = Annotated[float, Meta(gt=0)]


class Measurement(Struct, frozen=True):
    value: float
    stderr: float


class Column(Struct, frozen=True):
    """A quantity against the packing fraction. A value is None where it could not be measured."""

    packing_fraction: Annotated[list[float], Meta(min_length=1)]
    value: list[float | None]
    stderr: list[float | None]

    def __post_init__(self) -> None:
        if not len(self.packing_fraction) == len(self.value) == len(self.stderr):
            raise ValueError("a table's lists differ in length")

    def arrays(self) -> np.ndarray:
        """Packing fractions, values and errors, with NaN for None."""
        return np.array([self.packing_fraction, self.value, self.stderr], dtype=float)


def column(packings: np.ndarray, values: np.ndarray, errors: np.ndarray) -> Column:
    def listed(numbers: np.ndarray) -> list[float | None]:
        return [float(number) if np.isfinite(number) else None for number in numbers]

    return Column([round(float(packing), 12) for packing in packings], listed(values), listed(errors))


class Smooth(Struct, frozen=True):
    """f = (1 − ϕ/end)^exponent · exp(−d(ϕa)/dϕ), where a = Σ energy[k − 1] x^k and x = ϕ/(1 − stretch · ϕ)."""

    end: Annotated[float, Meta(gt=0, lt=1)]
    exponent: _Positive
    energy: Annotated[tuple[float, ...], Meta(max_length=30)]
    stretch: Annotated[float, Meta(ge=0, le=1)]
    supported: float
    """Beyond this packing fraction it is an extrapolation."""
    reduced_chi2: float | None

    def free_area(self, dimension: int) -> FreeArea:
        return FreeArea(dimension, ((1 / self.end, self.exponent),), self.energy, self.stretch, self.supported)


class Configuration(Struct, frozen=True):
    """The box of the saved positions, in diameters."""

    sides: Annotated[list[_Positive], Meta(min_length=2, max_length=3)]
    particles: Annotated[int, Meta(ge=1)]

    @property
    def packing_fraction(self) -> float:
        return float(self.particles * PARTICLE_VOLUME[len(self.sides)] / np.prod(self.sides))


class SimulationRecord(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    simulation: Process
    dim: Annotated[int, Meta(ge=2, le=3)]
    plan: Plan
    seed: int
    free_area: Column
    saturation: Measurement | None = None
    grid_saturation: Measurement | None = None
    """In an open box, the packing fraction at which the last point of the scanned grid is covered."""
    chemical_potential: Column | None = None
    z: Column | None = None
    function: Smooth
    configuration: Configuration
    warnings: list[Notice] = []
    versions: dict[str, str] = {}

    @property
    def smooth_function(self) -> FreeArea:
        exact = exact_series(self.dim, equilibrium=self.simulation == "equilibrium")
        return replace(self.function.free_area(self.dim), known_order=len(exact) + 1)

    def columns(self) -> dict[str, Column]:
        named = {"free_area": self.free_area, "chemical_potential": self.chemical_potential, "z": self.z}
        return {name: each for name, each in named.items() if each}


def decode(content: bytes) -> SimulationRecord:
    """Raises ValueError or msgspec.DecodeError if the content is damaged."""
    record = msgspec.json.decode(content, type=SimulationRecord)
    if any(each.packing_fraction != record.free_area.packing_fraction for each in record.columns().values()):
        raise ValueError("its tables have different packing fractions")
    if not record.plan.dim == record.dim == len(record.configuration.sides):
        raise ValueError("it states different dimensions")
    function = record.smooth_function
    with np.errstate(all="ignore"):
        if not (function.exclusion(np.linspace(0, function.end, 200, endpoint=False))[1] > 0).all():
            raise ValueError("its function does not fall all the way")
    return record
