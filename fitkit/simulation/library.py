"""Free-area functions by name: analytic, shipped, or from a user's own simulation."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

import msgspec

from fitkit.bundle import bundled_folder
from fitkit.errors import InputError, suggest
from fitkit.physics.free_area import FreeArea, approximations, lattice
from fitkit.simulation.record import FORMAT, SimulationRecord, decode

SHIPPED = ("rsa", "equilibrium")
NAMES = ("langmuir", *approximations(2), *SHIPPED)
_PARTICLES = {2: "disks", 3: "spheres"}
_LARGEST_FILE = 10**7
_CARRIED: ContextVar[Mapping[str, bytes] | None] = ContextVar("carried", default=None)


class Found(NamedTuple):
    function: FreeArea
    record: SimulationRecord | None = None
    content: bytes | None = None
    """The file that it came from, if that is the user's."""


@contextlib.contextmanager
def carried(files: Mapping[str, bytes]) -> Iterator[None]:
    """Meanwhile these names mean these contents, as on a worker that does not have the user's files."""
    token = _CARRIED.set(files)
    try:
        yield
    finally:
        _CARRIED.reset(token)


def find_free_area(name: str, dimension: int | None) -> Found:
    """Without a dimension, a name means disks."""
    analytic = {"langmuir": lattice(dimension or 2), **approximations(dimension or 2)}
    key = name.lower()
    if key in analytic:
        return Found(analytic[key])
    if key in SHIPPED:
        record = decode((bundled_folder("datasets") / f"free_area_{key}_{dimension or 2}d.json").read_bytes())
        return Found(record.smooth_function, record)
    path = Path(name) / "result.json" if os.path.isfile(Path(name) / "result.json") else Path(name)
    content = (_CARRIED.get() or {}).get(name)
    if key in NAMES or not (content or os.path.isfile(path)):
        raise InputError(
            f"There is no free-area function '{name}' for {_PARTICLES[dimension or 2]}, and no simulation is saved "
            f"there. {suggest(key, [*analytic, *SHIPPED])} Or give a folder that 'fitkit simulate --out' wrote."
        )
    record, content = (decode(content), content) if content else read_simulation(path)
    if dimension not in (None, record.dim):
        raise InputError(f"{name} is a simulation of {_PARTICLES[record.dim]}. Give one made with --dim {dimension}.")
    return Found(record.smooth_function, record, content)


def check_order(function: FreeArea, order: float) -> None:
    if order > function.known_order:
        raise InputError(
            f"A simulated free area fixes virial coefficients only up to order {function.known_order:g}, not "
            f"{order:g}. Ask for no more, or use the free area 'virial'."
        )


class _Heading(msgspec.Struct):
    format: int
    simulation: str | None = None


def read_simulation(path: Path) -> tuple[SimulationRecord, bytes]:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE)
        heading = msgspec.json.decode(content, type=_Heading)
        if heading.simulation and heading.format == FORMAT:
            return decode(content), content
    except (OSError, ValueError, RecursionError, msgspec.DecodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        raise InputError(
            f"{path} is not a simulation's result, or is damaged: {reason}. Give a folder that "
            "'fitkit simulate --out' wrote."
        ) from None
    if not heading.simulation:
        raise InputError(f"{path} is not a simulation's result. Give a folder that 'fitkit simulate --out' wrote.")
    raise InputError(f"{path} has format {heading.format}, and this fitkit reads format {FORMAT}. Upgrade fitkit.")
