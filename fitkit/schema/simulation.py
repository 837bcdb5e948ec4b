"""What a simulation was to do, and what it found. The classes are its saved format."""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta, Struct, structs

from fitkit.schema.common import FORMAT
from fitkit.schema.notice import Notice, Verdict, verdict_on

_Positive = Annotated[float, Meta(gt=0)]


class Rsa(Struct, frozen=True, tag="rsa", tag_field="process"):
    """Random sequential adsorption in a periodic box that holds about `particles` at saturation."""

    dim: int = 2
    particles: int = 20_000
    runs: int = 32
    at: tuple[float, ...] = ()


class OpenRsa(Struct, frozen=True, tag="rsa-open", tag_field="process"):
    """Random sequential adsorption in a box with open walls, whose middle is scanned on a grid.

    Lengths are in diameters. For spheres the box is a slab, and its middle plane is scanned.
    """

    dim: int = 2
    runs: int = 100
    at: tuple[float, ...] = ()
    side: float = 10.0
    margin: float = 1.0
    depth: float = 4.0


class Equilibrium(Struct, frozen=True, tag="equilibrium", tag_field="process"):
    """Monte Carlo at constant volume, at each packing fraction."""

    dim: int = 2
    particles: int = 1000
    runs: int = 4
    at: tuple[float, ...] = ()
    sweeps: int = 2000


Plan = Rsa | OpenRsa | Equilibrium
Process = Literal["rsa", "equilibrium"]


class Measurement(Struct, frozen=True):
    value: float
    stderr: float


class TabulatedQuantity(Struct, frozen=True):
    """A quantity against the packing fraction. A value is None where it could not be measured."""

    packing_fraction: Annotated[list[float], Meta(min_length=1)]
    value: list[float | None]
    stderr: list[float | None]

    def __post_init__(self) -> None:
        if not len(self.packing_fraction) == len(self.value) == len(self.stderr):
            raise ValueError("a table's lists differ in length")

    def arrays(self) -> np.ndarray:
        """The packing fractions, the values and the errors as three rows, with NaN for None."""
        return np.array([self.packing_fraction, self.value, self.stderr], dtype=float)


class Smooth(Struct, frozen=True):
    """f = (1 − ϕ/end)^exponent · exp(−d(ϕa)/dϕ), where a = Σ energy[k − 1] x^k and x = ϕ/(1 − stretch · ϕ)."""

    end: Annotated[float, Meta(gt=0, lt=1)]
    exponent: _Positive
    energy: Annotated[tuple[float, ...], Meta(max_length=30)]
    stretch: Annotated[float, Meta(ge=0, le=1)]
    supported: float
    """Beyond this packing fraction it is an extrapolation."""
    reduced_chi2: float | None


class Configuration(Struct, frozen=True):
    """The box of the saved positions, in diameters."""

    sides: Annotated[list[_Positive], Meta(min_length=2, max_length=3)]
    particles: Annotated[int, Meta(ge=1)]


class SimulationRecord(Struct, frozen=True, kw_only=True):
    format: int = FORMAT
    simulation: Process
    dim: Annotated[int, Meta(ge=2, le=3)]
    plan: Plan
    seed: int
    free_area: TabulatedQuantity
    saturation: Measurement | None = None
    grid_saturation: Measurement | None = None
    """In an open box, the packing fraction at which the last point of the scanned grid is covered."""
    chemical_potential: TabulatedQuantity | None = None
    z: TabulatedQuantity | None = None
    function: Smooth
    configuration: Configuration
    warnings: list[Notice] = []
    versions: dict[str, str] = {}
    verdict: Verdict = "sound"

    def __post_init__(self) -> None:
        structs.force_setattr(self, "verdict", verdict_on(self.warnings))

    def columns(self) -> dict[str, TabulatedQuantity]:
        named = {"free_area": self.free_area, "chemical_potential": self.chemical_potential, "z": self.z}
        return {name: each for name, each in named.items() if each}
