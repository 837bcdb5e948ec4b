"""The `fitkit simulate` commands."""

from typing import Annotated, Any

import typer

from fitkit.cli import flags, groups
from fitkit.errors import InputError

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


def _setting(form: str, text: str) -> Any:
    return typer.Option(metavar=form, help=text, show_default=False)


Text = flags.Text
Dim = Annotated[Text, _setting("2|3", "2 for disks (the default), 3 for spheres.")]
At = Annotated[flags.Pairs, _setting("packing_fraction=V1,V2,...", "The rows of the table; an even grid by default.")]


def _running(
    seed: Annotated[int, _setting("N", "The seed; 0 if none is given.")] = 0,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
) -> groups.Keys:
    return {"seed": seed, "jobs": jobs, "scheduler": scheduler}


@app.callback()
def _overview() -> None:
    """Simulate hard disks or spheres, for their free-area function.

    \b
    Examples:
      fitkit simulate rsa --dim 2 --out disks
      fitkit simulate equilibrium --dim 3 --at packing_fraction=0.1,0.2,0.3
    """


@app.command()
@groups.takes(running=_running, destination=groups.destination)
def rsa(
    dim: Dim = None,
    particles: Annotated[Text, _setting("N", "About how many a run ends with; 20000 by default.")] = None,
    runs: Annotated[Text, _setting("R", "Independent runs; 32 by default, and 100 in an open box.")] = None,
    at: At = None,
    box: Annotated[
        Text, _setting("periodic|open", "An open box has no periodic images, and is scanned on a grid.")
    ] = None,
    side: Annotated[Text, _setting("L", "Of an open box, in diameters; 10 by default.")] = None,
    margin: Annotated[Text, _setting("M", "The rim of an open box that is not scanned; 1 by default.")] = None,
    depth: Annotated[Text, _setting("D", "Of an open box of spheres; 4 by default.")] = None,
    *,
    running: groups.Keys,
    destination: flags.Destination,
) -> None:
    """Random sequential adsorption, carried on until no space is left.

    \b
    Examples:
      fitkit simulate rsa --dim 2 --particles 100000 --runs 8 --out disks
      fitkit simulate rsa --dim 3 --box open
    """
    sizes = {"dim": dim, "particles": particles, "runs": runs, "side": side, "margin": margin, "depth": depth}
    _simulate("rsa", sizes | {"box": box}, at, running, destination)


@app.command()
@groups.takes(running=_running, destination=groups.destination)
def equilibrium(
    dim: Dim = None,
    at: At = None,
    particles: Annotated[Text, _setting("N", "1000 by default.")] = None,
    runs: Annotated[Text, _setting("R", "Independent runs for each row; 4 by default.")] = None,
    sweeps: Annotated[Text, _setting("S", "Moves per particle in a run, after its warm-up; 2000 by default.")] = None,
    *,
    running: groups.Keys,
    destination: flags.Destination,
) -> None:
    """Monte Carlo of the fluid, for the free area, the chemical potential and Z.

    \b
    Example:
      fitkit simulate equilibrium --dim 3 --at packing_fraction=0.1,0.2,0.3 --out spheres
    """
    sizes = {"dim": dim, "particles": particles, "runs": runs, "sweeps": sweeps}
    _simulate("equilibrium", sizes, at, running, destination)


def _simulate(
    process: str, given: dict[str, Text], at: flags.Pairs, running: groups.Keys, destination: flags.Destination
) -> None:
    from fitkit.cli.output import deliver
    from fitkit.fitting.arguments import spec_from
    from fitkit.studies.simulating import run_simulation

    rows = flags.pairs("--at", at)
    if others := set(rows) - {"packing_fraction"}:
        cause = f"A simulation is not run at a given {min(others)}."
        raise InputError(cause, "Write --at packing_fraction=0.1,0.2.", code="unknown-name", field="at")
    settings = {name: text for name, text in (given | {"at": rows.get("packing_fraction")}).items() if text is not None}
    spec = spec_from(simulate=process, seed=running["seed"], settings=settings)
    deliver(lambda progress: run_simulation(spec, progress, running["jobs"], running["scheduler"]), destination)
