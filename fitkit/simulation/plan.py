"""Checks a simulation's plan before anything is compiled, and works out its box and its memory."""

from decimal import Decimal

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.physics.free_area import CLOSE_PACKING, PARTICLE_VOLUME

# Pickles from release 0.1.0 look for the plans in this module.
from fitkit.schema.simulation import Equilibrium as Equilibrium
from fitkit.schema.simulation import OpenRsa as OpenRsa
from fitkit.schema.simulation import Plan as Plan
from fitkit.schema.simulation import Rsa as Rsa

# These two only size boxes and refuse what is out of reach. No result depends on them.
NOMINAL_SATURATION = {2: 0.547, 3: 0.384}
_DENSEST_DISORDERED = {2: 0.8, 3: 0.6}
_LOWEST_PACKING = 1e-6
# In a narrower periodic box, two exclusion zones could meet on both sides.
_NARROWEST = 4.0
_WIDEST_OPEN = 100.0
_MOST_RUNS = 100_000
_MOST_PARTICLES = 10**9
_MOST_WORK = 10**13
_FEWEST_PARTICLES = 10
FEWEST_UNBIASED = 100
ROW_STEP = 0.01
BLOCKS = 20
"""Each Monte Carlo run is averaged in this many parts."""


def box_sides(plan: Rsa | OpenRsa) -> Array:
    """The sides of the box in which particles adsorb, in diameters."""
    if isinstance(plan, OpenRsa):
        return np.array([plan.side, plan.side, plan.depth][: plan.dim])
    per_row = plan.particles * ROW_STEP / NOMINAL_SATURATION[plan.dim]
    if per_row > 10:
        # A whole number of particles a row makes the table's packing fractions round.
        per_row = round(per_row)
    volume = per_row * PARTICLE_VOLUME[plan.dim] / ROW_STEP
    return np.full(plan.dim, volume ** (1 / plan.dim))


def window_sides(plan: Rsa | OpenRsa) -> Array:
    """The sides of the part of the box in which centres are counted. In a periodic box that is all of it."""
    if isinstance(plan, Rsa):
        return box_sides(plan)
    width = plan.side - 2 * plan.margin
    return np.array([width, width, 2.0][: plan.dim])


def fluid_packings(plan: Equilibrium) -> list[float]:
    """The packing fractions that were asked for, or else steps of 0.05 through the fluid's range."""
    if plan.at:
        return list(plan.at)
    return [step / 20 for step in range(1, {2: 13, 3: 9}[plan.dim])]


def fluid_sides(plan: Equilibrium, packing: float) -> Array:
    return np.full(plan.dim, (plan.particles * PARTICLE_VOLUME[plan.dim] / packing) ** (1 / plan.dim))


def bytes_per_run(plan: Plan) -> float:
    """An estimate of the memory that one run needs."""
    if isinstance(plan, Rsa):
        return {2: 250.0, 3: 800.0}[plan.dim] * plan.particles
    if isinstance(plan, OpenRsa):
        return float(800 * np.prod(box_sides(plan)) + 20_000 * plan.side**2)
    return 1000.0 * plan.particles


def check_plan(plan: Plan) -> None:
    """Refuse a plan that cannot work."""
    _check_counts(plan)
    if isinstance(plan, Equilibrium):
        _check_packings(plan.at, CLOSE_PACKING[plan.dim], "even a crystal is full")
        _check_packings(plan.at, _DENSEST_DISORDERED[plan.dim], "a disordered start is too close to jamming")
        _check_width(plan, max(fluid_packings(plan)))
        _check_sweeps(plan.sweeps)
        moves = plan.sweeps * plan.particles * plan.runs * len(fluid_packings(plan))
        _check_work(moves, "moves", f"{mention('sweeps')}, {mention('runs')} or {mention('particles')}")
        return
    _check_packings(plan.at, NOMINAL_SATURATION[plan.dim], "random sequential adsorption saturates")
    if isinstance(plan, OpenRsa):
        _check_open_box(plan)
    else:
        _check_width(plan, NOMINAL_SATURATION[plan.dim])
        _check_work(plan.particles * plan.runs, "placed particles", f"{mention('runs')} or {mention('particles')}")


def _check_work(count: int, what: str, arguments: str) -> None:
    if count > _MOST_WORK:
        cause = f"This simulation takes {Decimal(count):.2g} {what}, and the limit is 1e+13, which is weeks of work."
        raise InputError(cause, f"Lower {arguments}.", code="too-large")


def _check_counts(plan: Plan) -> None:
    if plan.dim not in (2, 3):
        cause = f"{mention('dim', value=plan.dim)} is not a choice."
        raise InputError(cause, "Give 2 for disks or 3 for spheres.", code="bad-value")
    if not 1 <= plan.runs <= _MOST_RUNS:
        cause = f"{mention('runs', value=plan.runs)} is out of range."
        raise InputError(cause, f"Give from 1 to {_MOST_RUNS:,}.", code="bad-value")
    if not isinstance(plan, OpenRsa) and plan.particles > _MOST_PARTICLES:
        raise InputError(
            f"{plan.particles:.3g} particles would not fit in memory.",
            f"Use fewer, and raise {mention('runs')} instead.",
            code="out-of-memory",
            field="particles",
        )


def _check_packings(packings: tuple[float, ...], limit: float, reason: str) -> None:
    for packing in packings:
        if packing >= limit:
            cause = f"A packing fraction of {packing:g} cannot be reached: {reason} at {limit:.3g}."
            raise InputError(cause, "Give a lower one.", code="bad-value", field="at")
        if packing < _LOWEST_PACKING:
            cause = f"A packing fraction of {packing:g} leaves nothing to simulate."
            raise InputError(cause, "Give 1e-6 or more.", code="bad-value", field="at")


def _check_width(plan: Rsa | Equilibrium, packing: float) -> None:
    fewest = max(int(np.ceil(_NARROWEST**plan.dim * packing / PARTICLE_VOLUME[plan.dim])), _FEWEST_PARTICLES)
    if plan.particles < fewest:
        raise InputError(
            f"With {mention('particles', value=plan.particles)} the box is too small: particles would feel their own "
            "images.",
            f"Give at least {fewest}.",
            code="bad-value",
        )


def _check_sweeps(sweeps: int) -> None:
    if sweeps < BLOCKS or sweeps % BLOCKS:
        cause = f"{mention('sweeps', value=sweeps)} cannot be cut into {BLOCKS} blocks."
        raise InputError(cause, f"Give a multiple of {BLOCKS}.", code="bad-value")


def _check_open_box(plan: OpenRsa) -> None:
    if plan.margin < 0 or plan.side - 2 * plan.margin < 2:
        raise InputError(
            f"A box of side {plan.side:g} with a margin of {plan.margin:g} is too small for its particles.",
            "Give a margin of 0 or more that leaves at least 2 diameters.",
            code="bad-value",
            field="margin",
        )
    if plan.depth < 2:
        cause = f"A depth of {plan.depth:g} cannot hold the spheres that reach its middle."
        raise InputError(cause, "Give 2 or more.", code="bad-value", field="depth")
    for name, length in (("side", plan.side), ("depth", plan.depth)):
        if length > _WIDEST_OPEN:
            cause = f"An open box is at most {_WIDEST_OPEN:g} diameters across."
            raise InputError(cause, "For more, use a periodic one.", code="too-large", field=name)
