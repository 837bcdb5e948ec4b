"""What a simulation is to do. A plan that cannot work is refused here, before anything is compiled."""

from typing import Literal

import numpy as np
from msgspec import Struct

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.physics.free_area import CLOSE_PACKING, PARTICLE_VOLUME

# Only for sizing boxes and refusing what is out of reach. No result depends on these.
NOMINAL_SATURATION = {2: 0.547, 3: 0.384}
_DENSEST_DISORDERED = {2: 0.8, 3: 0.6}
_LOWEST_PACKING = 1e-6
# In a narrower periodic box, two exclusion zones could meet on both sides.
_NARROWEST = 4.0
_WIDEST_OPEN = 100.0
_MOST_RUNS = 100_000
_MOST_PARTICLES = 10**9
_FEWEST_PARTICLES = 10
FEWEST_UNBIASED = 100
ROW_STEP = 0.01
BLOCKS = 20
"""Each Monte Carlo run is averaged in this many parts."""


class Rsa(Struct, frozen=True, tag="rsa", tag_field="process"):
    """Random sequential adsorption in a periodic box that holds about `particles` at saturation."""

    dim: int = 2
    particles: int = 20_000
    runs: int = 32
    at: tuple[float, ...] = ()

    def check(self) -> None:
        _check_counts(self.dim, self.runs, self.particles)
        _check_packings(self.at, NOMINAL_SATURATION[self.dim], "random sequential adsorption saturates")
        _check_width(self.dim, self.particles, NOMINAL_SATURATION[self.dim])

    @property
    def sides(self) -> Array:
        per_row = self.particles * ROW_STEP / NOMINAL_SATURATION[self.dim]
        # A whole number of particles a row makes the table's packing fractions round.
        volume = (round(per_row) if per_row > 10 else per_row) * PARTICLE_VOLUME[self.dim] / ROW_STEP
        return np.full(self.dim, volume ** (1 / self.dim))

    @property
    def window(self) -> Array:
        return self.sides

    @property
    def bytes_per_run(self) -> float:
        return {2: 250.0, 3: 800.0}[self.dim] * self.particles


class OpenRsa(Struct, frozen=True, tag="rsa-open", tag_field="process"):
    """González Calvet's open box. Lengths are in diameters; for spheres it is a slab, scanned in its middle plane."""

    dim: int = 2
    runs: int = 100
    at: tuple[float, ...] = ()
    side: float = 10.0
    margin: float = 1.0
    depth: float = 4.0

    def check(self) -> None:
        _check_counts(self.dim, self.runs, _FEWEST_PARTICLES)
        _check_packings(self.at, NOMINAL_SATURATION[self.dim], "random sequential adsorption saturates")
        if self.margin < 0 or self.side - 2 * self.margin < 2:
            raise InputError(
                f"A box of side {self.side:g} with a margin of {self.margin:g} is too small for its particles. "
                "Give a margin of 0 or more that leaves at least 2 diameters."
            )
        if self.depth < 2:
            raise InputError(
                f"A depth of {self.depth:g} cannot hold the spheres that reach its middle. Give 2 or more."
            )
        if max(self.side, self.depth) > _WIDEST_OPEN:
            raise InputError(f"An open box is at most {_WIDEST_OPEN:g} diameters across. For more, use a periodic one.")

    @property
    def sides(self) -> Array:
        return np.array([self.side, self.side, self.depth][: self.dim])

    @property
    def window(self) -> Array:
        """The sides of the central part, in which centres are counted."""
        return np.array([self.side - 2 * self.margin] * 2 + [2.0])[: self.dim]

    @property
    def bytes_per_run(self) -> float:
        return float(800 * np.prod(self.sides) + 20_000 * self.side**2)


class Equilibrium(Struct, frozen=True, tag="equilibrium", tag_field="process"):
    """Monte Carlo at constant volume, at each packing fraction."""

    dim: int = 2
    particles: int = 1000
    runs: int = 4
    at: tuple[float, ...] = ()
    sweeps: int = 2000

    def check(self) -> None:
        _check_counts(self.dim, self.runs, self.particles)
        _check_packings(self.at, CLOSE_PACKING[self.dim], "even a crystal is full")
        _check_packings(self.at, _DENSEST_DISORDERED[self.dim], "a disordered start is too close to jamming")
        _check_width(self.dim, self.particles, max(self.packings))
        if self.sweeps < BLOCKS or self.sweeps % BLOCKS:
            raise InputError(f"--sweeps {self.sweeps} cannot be cut into {BLOCKS} blocks. Give a multiple of {BLOCKS}.")

    @property
    def packings(self) -> list[float]:
        return list(self.at) or [step / 20 for step in range(1, {2: 13, 3: 9}[self.dim])]

    def sides_at(self, packing: float) -> Array:
        return np.full(self.dim, (self.particles * PARTICLE_VOLUME[self.dim] / packing) ** (1 / self.dim))

    @property
    def bytes_per_run(self) -> float:
        return 1000.0 * self.particles


Plan = Rsa | OpenRsa | Equilibrium
Process = Literal["rsa", "equilibrium"]


def _check_counts(dim: int, runs: int, particles: int) -> None:
    if dim not in (2, 3):
        raise InputError(f"--dim {dim} is not a choice. Give 2 for disks or 3 for spheres.")
    if not 1 <= runs <= _MOST_RUNS:
        raise InputError(f"--runs {runs} is out of range. Give from 1 to {_MOST_RUNS:,}.")
    if particles > _MOST_PARTICLES:
        raise InputError(f"{particles:.3g} particles would not fit in memory. Use fewer, with more --runs.")


def _check_packings(packings: tuple[float, ...], limit: float, reason: str) -> None:
    for packing in packings:
        if packing >= limit:
            raise InputError(
                f"A packing fraction of {packing:g} cannot be reached: {reason} at {limit:.3g}. Give a lower one."
            )
        if packing < _LOWEST_PACKING:
            raise InputError(f"A packing fraction of {packing:g} leaves nothing to simulate. Give 1e-6 or more.")


def _check_width(dim: int, particles: int, packing: float) -> None:
    fewest = max(int(np.ceil(_NARROWEST**dim * packing / PARTICLE_VOLUME[dim])), _FEWEST_PARTICLES)
    if particles < fewest:
        raise InputError(
            f"With --particles {particles} the box is too small: particles would feel their own images. "
            f"Give at least {fewest}."
        )
