"""From a recipe to a simulation, and `simulate`, which takes that path."""

import contextlib
import numbers
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

import msgspec
import numpy as np

from fitkit._version import __version__
from fitkit.data.numbers import parse_number
from fitkit.errors import InputError, suggest
from fitkit.fitting.recipe import Recipe, entries
from fitkit.parallel import Failure, cluster
from fitkit.parallel.threads import Tick, run_all, worker_count
from fitkit.report.progress import progress_bar
from fitkit.results.simulation import Simulation
from fitkit.simulation.plan import Equilibrium, OpenRsa, Plan, Rsa

_PLANS: dict[str, dict[str, type[Plan]]] = {
    "rsa": {"periodic": Rsa, "open": OpenRsa},
    "equilibrium": {"periodic": Equilibrium},
}
_MOST_ROWS = 1000


def simulate(
    process: str,
    *,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool | None = None,
    **settings: Any,
) -> Simulation:
    """Simulate hard disks or spheres: `rsa` for random sequential adsorption, or `equilibrium`.

    `settings` are the flags of `fitkit simulate`, such as `dim`, `particles` and `runs`; `at` is a list of
    packing fractions. `jobs` is the number of cores to use, and `scheduler` the address of a Dask
    cluster to use instead. Neither changes the result.
    """
    for name, count in (("seed", seed), ("jobs", 1 if jobs is None else jobs)):
        if not isinstance(count, numbers.Integral):
            raise InputError(f"{name}={count!r} is not a whole number. Give one.")
    given = {name: value for name, value in settings.items() if value is not None}
    if isinstance(given.get("at"), Mapping) and set(given["at"]) == {"packing_fraction"}:
        given["at"] = given["at"]["packing_fraction"]
    if not isinstance(given.get("at", ""), str):
        given["at"] = ",".join(map(str, np.ravel(np.asarray(given["at"], dtype=object))))
    return run_simulation(Recipe(simulate=str(process), seed=int(seed), set=entries(given)), progress, jobs, scheduler)


def run_simulation(
    recipe: Recipe, progress: bool | None, jobs: int | None = None, scheduler: str | None = None
) -> Simulation:
    if recipe.data or recipe.start or recipe.prior:
        raise InputError("A simulation takes no data, start or prior. Remove them.")
    plan = _plan(str(recipe.simulate), recipe.set)
    plan.check()
    cluster.refuse_both(jobs, scheduler)
    workers = worker_count(jobs, plan.bytes_per_run) if scheduler is None else 0
    with progress_bar(progress, "Preparing", "Simulating") as advance:
        # These load numba, which takes a second.
        from fitkit.simulation.equilibrium import simulate_equilibrium
        from fitkit.simulation.rsa import simulate_rsa

        def tick(share: float) -> None:
            advance(share, 1)

        runner = (
            partial(run_all, workers=workers, progress=tick)
            if scheduler is None
            else partial(_on_cluster, scheduler, tick)
        )
        if isinstance(plan, Equilibrium):
            record, positions = simulate_equilibrium(plan, recipe.seed, runner)
        else:
            record, positions = simulate_rsa(plan, recipe.seed, runner)
    versions = {"fitkit": __version__, "numpy": np.__version__, "numba": version("numba")}
    return Simulation(msgspec.structs.replace(record, versions=versions), positions)


def _on_cluster(
    address: str, progress: Tick, jobs: Sequence[Callable[[Tick], Any]], sizes: Sequence[float]
) -> list[Any]:
    outcomes, done = {}, 0.0
    with contextlib.closing(cluster.completed(enumerate(partial(job, _unheard) for job in jobs), address)) as ended:
        for index, outcome in ended:
            if isinstance(outcome, Failure):
                raise InputError(f"Run {index + 1} failed. {outcome.reason}")
            outcomes[index], done = outcome, done + sizes[index]
            progress(done / sum(sizes))
    return [outcomes[index] for index in range(len(jobs))]


def _unheard(share: float) -> None:
    """On a cluster, progress is counted in whole runs."""


def _plan(process: str, given: Mapping[str, Any]) -> Plan:
    if process not in _PLANS:
        raise InputError(f"There is no simulation '{process}'. {suggest(process, _PLANS)}")
    box = str(given.get("box", "periodic")).lower()
    if box not in _PLANS[process]:
        raise InputError(f"{process} has no box '{box}'. {suggest(box, _PLANS[process])}")
    kind = _PLANS[process][box]
    types = {field.name: field.type for field in msgspec.structs.fields(kind)}
    values: dict[str, Any] = {}
    for name, value in given.items():
        if name == "at":
            values[name] = tuple(dict.fromkeys(_number("at", part, float) for part in str(value).split(",")))
            if len(values[name]) > _MOST_ROWS:
                raise InputError(f"--at has {len(values[name])} packing fractions. Give at most {_MOST_ROWS}.")
        elif name in types:
            values[name] = _number(name, value, types[name])
        elif name in ("jobs", "seed"):
            raise InputError(
                f"{name} is no setting of a recipe's simulation. Give it to 'fitkit simulate' as --{name}."
            )
        elif name != "box":
            others = [other for other, plan in _PLANS[process].items() if name in plan.__struct_fields__]
            cure = f"Remove it, or use --box {others[0]}." if others else suggest(name, types)
            raise InputError(f"--{name} does not apply to {process} with --box {box}. {cure}")
    plan = kind(**values)
    if "depth" in given and plan.dim == 2:
        raise InputError("--depth does not apply to disks. Remove it, or add --dim 3.")
    return plan


def _number(name: str, value: object, kind: Any) -> float:
    number = parse_number(str(value))
    if number is None or (kind is int and not number.is_integer()):
        wanted = "a whole number, such as 1000 or 1e6" if kind is int else "a number, such as 0.25"
        raise InputError(f"--{name}: '{value}' cannot be used. Give {wanted}.")
    return int(number) if kind is int else number
