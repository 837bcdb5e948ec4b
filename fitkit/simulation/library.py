"""Free-area functions by name: analytic, shipped, or from a user's own simulation."""

import os
from pathlib import Path

import msgspec

from fitkit.bundle import bundled_folder
from fitkit.errors import InputError, suggest
from fitkit.mentions import mention
from fitkit.physics.free_area import FreeArea, approximations, lattice
from fitkit.schema.common import FORMAT, Heading
from fitkit.schema.simulation import SimulationRecord
from fitkit.simulation.saved import decode, smooth_function

SHIPPED = ("rsa", "equilibrium")
NAMES = ("langmuir", *approximations(2), *SHIPPED)
_PARTICLES = {2: "disks", 3: "spheres"}
_LARGEST_FILE = 10**7
_CURE = "Give the folder of a saved simulation."


def find_free_area(
    name: str, dimension: int | None, content: bytes | None = None
) -> tuple[FreeArea, SimulationRecord | None]:
    """The function, and the simulation that it rests on. Without a dimension, a name means disks.

    `content` is the user's saved simulation, if that has been read already.
    """
    analytic = {"langmuir": lattice(dimension or 2), **approximations(dimension or 2)}
    key = name.lower()
    if key in analytic:
        return analytic[key], None
    if key in SHIPPED:
        content = (bundled_folder("datasets") / f"free_area_{key}_{dimension or 2}d.json").read_bytes()
    content = content or own_simulation(name)
    if not content:
        raise InputError(
            f"There is no free-area function '{name}' for {_PARTICLES[dimension or 2]}, and no simulation is saved "
            "there.",
            f"{suggest(key, [*analytic, *SHIPPED])} Or give the folder of a saved simulation.",
            code="unknown-name",
            field="settings",
        )
    record = decode(content)
    if dimension not in (None, record.dim):
        cause = f"{name} is a simulation of {_PARTICLES[record.dim]}."
        cure = f"Give one made with {mention('dim', value=dimension)}."
        raise InputError(cause, cure, code="wrong-result", field="settings")
    return smooth_function(record), record


def own_simulation(name: str) -> bytes | None:
    """The bytes of the user's saved simulation, given its result.json or its folder, or None if there is no file."""
    path = Path(name) / "result.json" if os.path.isfile(Path(name) / "result.json") else Path(name)
    if name.lower() in NAMES or not os.path.isfile(path):
        return None
    return read_simulation(path)[1]


def check_order(function: FreeArea, order: float) -> None:
    if order > function.known_order:
        raise InputError(
            f"A simulated free area fixes virial coefficients only to order {function.known_order:g}, not {order:g}.",
            "Ask for no more, or use the free area 'virial'.",
            code="bad-value",
        )


def read_simulation(path: Path) -> tuple[SimulationRecord, bytes]:
    try:
        with path.open("rb") as file:
            content = file.read(_LARGEST_FILE)
        heading = msgspec.json.decode(content, type=Heading)
        if heading.simulation and heading.format == FORMAT:
            return decode(content), content
    except (OSError, ValueError, RecursionError, msgspec.DecodeError) as error:
        reason = error.strerror if isinstance(error, OSError) else error
        cause = f"{path} is not a simulation's result, or is damaged: {reason}."
        raise InputError(cause, _CURE, code="damaged-result") from None
    if not heading.simulation:
        raise InputError(f"{path} is not a simulation's result.", _CURE, code="wrong-result")
    cause = f"{path} has format {heading.format}, and this fitkit reads format {FORMAT}."
    raise InputError(cause, "Upgrade fitkit.", code="newer-format")
