"""The commands that work on a saved result."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from fitkit.cli import flags
from fitkit.errors import InputError

app = typer.Typer()
Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")]


def _saved_fit(folder: Path) -> Any:
    from fitkit.dispatch import saved_fit

    return saved_fit(folder)


@app.command()
def report(folder: Folder, json: flags.Json = False, out: flags.Out = None, overwrite: flags.Overwrite = False) -> None:
    """Show a saved result, and draw its report and figures again.

    \b
    Example:
      fitkit report argon
    """
    from fitkit.cli.output import show_result
    from fitkit.dispatch import open_saved
    from fitkit.results.outcome import render_again
    from fitkit.results.storage import BATCH, result_folder

    if os.path.isfile(folder / BATCH):
        _report_batch(folder, out, as_json=json)
        return
    result = open_saved(folder)
    if target := flags.folder(out):
        result.save(target, overwrite=overwrite)
    else:
        render_again(result, result_folder(folder))
    show_result(result, target or result_folder(folder), as_json=json)


def _report_batch(folder: Path, out: str | None, *, as_json: bool) -> None:
    from fitkit.batches.archive import Archive, read_batch
    from fitkit.cli.output import show_batch

    if out is not None:
        raise InputError(
            f"{folder} holds a batch, which --out does not copy.", "Copy the folder itself.", code="conflict"
        )
    record, archive = read_batch(folder), Archive(folder)
    with archive.held(record.batch, overwrite=False):
        archive.write_summary(record, final=True)
    show_batch(record, folder, 0, as_json=as_json)


@app.command()
def predict(
    folder: Folder,
    at: Annotated[
        flags.Pairs, typer.Option(metavar="QUANTITY=V1,V2,...", help="Where; a bare number is in the fit's unit.")
    ] = None,
    quantity: Annotated[
        str | None, typer.Option("--predict", metavar="QUANTITY", help="Another observable of the model.")
    ] = None,
    derive: flags.Derive = None,
    set_name: Annotated[str | None, typer.Option(metavar="NAME", help="The set of a joint fit.")] = None,
    json: flags.Json = False,
) -> None:
    """Predictions and derived quantities, with their intervals, from a saved fit.

    \b
    Examples:
      fitkit predict argon --at temperature=200,300
      fitkit predict argon --derive covolume=1.2613*sigma^3
      fitkit predict kcl --at molality=0.1,1 --predict gamma
    """
    from fitkit.cli.output import show_prediction

    if not at and (quantity or not derive):
        cure = "Add --at QUANTITY=V1,V2 or --derive NAME=EXPRESSION."
        raise InputError("There is nothing to work out.", cure, code="missing-value")
    result = _saved_fit(folder)
    derived = {name: result.derive(text) for name, text in flags.pairs("--derive", derive).items()}
    frame = result.predict(flags.pairs("--at", at), predict=quantity, set_name=set_name) if at else None
    show_prediction(result, frame, derived, as_json=json)


@app.command()
def iast(
    folders: Annotated[list[Path], typer.Argument(metavar="DIR DIR...", help="The saved fit of each pure gas.")],
    fractions: Annotated[str, typer.Option(metavar="Y1,Y2,...", help="The mole fraction of each in the gas.")],
    at: Annotated[
        flags.Pairs,
        typer.Option(
            metavar="pressure=P1,P2,...", help="The total pressure; a bare number is in the first fit's unit."
        ),
    ] = None,
    json: flags.Json = False,
) -> None:
    """The loadings and selectivity of a mixture, by ideal adsorbed solution theory, from fits of its pure gases.

    \b
    Example:
      fitkit iast co2 n2 --fractions 0.15,0.85 --at pressure=0.5bar,1bar
    """
    from fitkit.cli.mixture import show_mixture
    from fitkit.dispatch import mixture_of

    show_mixture(mixture_of(folders, fractions, flags.pairs("--at", at)), as_json=json)


@app.command()
def suggest(
    folder: Folder,
    quantity: Annotated[
        str, typer.Option("--for", metavar="NAME", help="The parameter or derived quantity to narrow.")
    ],
    ranges: Annotated[
        flags.Pairs,
        typer.Option("--range", metavar="QUANTITY=LO:HI", help="Where you can measure; by default, as the data run."),
    ] = None,
    set_name: Annotated[
        str | None, typer.Option(metavar="NAME", help="The set of a joint fit; by default any.")
    ] = None,
    json: flags.Json = False,
) -> None:
    """Which next measurement would most narrow a quantity of a saved fit, and by how much.

    \b
    Example:
      fitkit suggest argon --for epsilon_k --range temperature=80:1200
    """
    from fitkit.cli.output import show_suggestions

    frame = _saved_fit(folder).suggest(quantity, flags.pairs("--range", ranges), set_name=set_name)
    show_suggestions(frame, quantity, as_json=json)


@app.command()
def export(
    folder: Folder,
    form: Annotated[
        str,
        typer.Option("--format", metavar="FORMAT", help="csv, markdown, latex, methods, bibtex, or the model's own."),
    ] = "csv",
    values: Annotated[
        bool, typer.Option("--values", help="The fitted curve at round values, not the parameters.")
    ] = False,
) -> None:
    """Print a saved fit's table, for a spreadsheet, a paper or another program.

    \b
    Examples:
      fitkit export argon --format latex
      fitkit export argon --format methods
      fitkit export kcl --values --format markdown
      fitkit export kcl --format phreeqc
    """
    print(_saved_fit(folder).table(form, values=values), end="")
