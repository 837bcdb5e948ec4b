"""From a Spec to a simulation."""

import contextlib
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib.metadata import version
from typing import Any

import msgspec
import numpy as np

from fitkit._version import __version__
from fitkit.data.numbers import parse_number
from fitkit.errors import InputError, suggest
from fitkit.fitting.spec import SettingValue, Spec
from fitkit.mentions import mention
from fitkit.parallel import Failure, cluster
from fitkit.parallel.threads import Tick, run_all, worker_count
from fitkit.progress import Progress
from fitkit.results.simulation import Simulation
from fitkit.schema.simulation import Equilibrium, OpenRsa, Plan, Rsa
from fitkit.simulation.plan import bytes_per_run, check_plan

_PLANS: dict[str, dict[str, type[Plan]]] = {
    "rsa": {"periodic": Rsa, "open": OpenRsa},
    "equilibrium": {"periodic": Equilibrium},
}
_MOST_ROWS = 1000
# A simulation knows only which share of it is done, and reports that in this many steps.
_PROGRESS_STEPS = 1000


def run_simulation(spec: Spec, progress: Progress, jobs: int | None = None, scheduler: str | None = None) -> Simulation:
    if spec.first.data is not None or spec.start or spec.priors:
        raise InputError("A simulation takes no data, start or prior.", "Remove them.", code="conflict")
    plan = _plan(str(spec.simulate), spec.settings)
    check_plan(plan)
    cluster.refuse_both(jobs, scheduler)

    def tick(share: float) -> None:
        progress("simulating", round(share * _PROGRESS_STEPS), _PROGRESS_STEPS)

    if scheduler is None:
        runner = partial(run_all, workers=worker_count(jobs, bytes_per_run(plan)), progress=tick)
    else:
        runner = partial(_on_cluster, scheduler, tick)
    # These load numba, which takes a second.
    from fitkit.simulation.equilibrium import simulate_equilibrium
    from fitkit.simulation.rsa import simulate_rsa

    if isinstance(plan, Equilibrium):
        record, positions = simulate_equilibrium(plan, spec.seed, runner)
    else:
        record, positions = simulate_rsa(plan, spec.seed, runner)
    versions = {"fitkit": __version__, "numpy": np.__version__, "numba": version("numba")}
    return Simulation(msgspec.structs.replace(record, versions=versions), positions)


def _on_cluster(
    address: str, progress: Tick, jobs: Sequence[Callable[[Tick], Any]], sizes: Sequence[float]
) -> list[Any]:
    outcomes, done = {}, 0.0
    with contextlib.closing(cluster.completed(enumerate(partial(job, _unheard) for job in jobs), address)) as ended:
        for index, outcome in ended:
            if isinstance(outcome, Failure):
                raise InputError(f"Run {index + 1} failed.", outcome.reason, code=outcome.code)
            outcomes[index], done = outcome, done + sizes[index]
            progress(done / sum(sizes))
    return [outcomes[index] for index in range(len(jobs))]


def _unheard(share: float) -> None:
    """On a cluster, progress is counted in whole runs."""


def _plan(process: str, given: Mapping[str, SettingValue]) -> Plan:
    if process not in _PLANS:
        cause = f"There is no simulation '{process}'."
        raise InputError(cause, suggest(process, _PLANS), code="unknown-name", field="simulate")
    box = str(given.get("box", "periodic")).lower()
    if box not in _PLANS[process]:
        raise InputError(f"{process} has no box '{box}'.", suggest(box, _PLANS[process]), code="bad-value", field="box")
    kind = _PLANS[process][box]
    types = {field.name: field.type for field in msgspec.structs.fields(kind)}
    values: dict[str, Any] = {}
    for name, value in given.items():
        if name == "at":
            values[name] = _packing_fractions(value)
        elif name in types:
            values[name] = _number(name, value, types[name])
        elif name in ("jobs", "seed"):
            cause = f"{name} is no setting of a recipe's simulation."
            raise InputError(cause, f"Run the simulation itself, with {mention(name)}.", code="unknown-name")
        elif name != "box":
            others = [other for other, plan in _PLANS[process].items() if name in plan.__struct_fields__]
            cure = f"Remove it, or use {mention('box', value=others[0])}." if others else suggest(name, types)
            cause = f"{mention(name)} does not apply to {process} with {mention('box', value=box)}."
            raise InputError(cause, cure, code="unknown-name")
    plan = kind(**values)
    if "depth" in given and plan.dim == 2:
        cure = f"Remove it, or add {mention('dim', value=3)}."
        raise InputError(f"{mention('depth')} does not apply to disks.", cure, code="conflict")
    return plan


def _packing_fractions(given: SettingValue) -> tuple[float, ...]:
    items = given if isinstance(given, tuple) else str(given).split(",")
    fractions = tuple(dict.fromkeys(_number("at", item, float) for item in items))
    if not 1 <= len(fractions) <= _MOST_ROWS:
        cause = f"{mention('at')} has {len(fractions)} packing fractions."
        raise InputError(cause, f"Give at least 1 and at most {_MOST_ROWS}.", code="bad-value")
    return fractions


def _number(name: str, value: object, kind: Any) -> float:
    number = parse_number(str(value))
    if number is None or (kind is int and not number.is_integer()):
        wanted = "a whole number, such as 1000 or 1e6" if kind is int else "a number, such as 0.25"
        raise InputError(f"{mention(name)}: '{value}' cannot be used.", f"Give {wanted}.", code="bad-value")
    return int(number) if kind is int else number
