"""The commands that describe a file, or what ships with fitkit."""

from typing import Annotated, Any

import typer

from fitkit.cli import flags, groups
from fitkit.errors import InputError

app = typer.Typer()
Name = Annotated[str | None, typer.Argument(metavar="[NAME]")]


@app.command()
@groups.takes(reading=groups.reading)
def inspect(data: flags.Data, *, reading: groups.Keys, json: flags.Json = False) -> None:
    """Show a file's tables, how each column is understood, and the models that could fit it.

    \b
    Example:
      fitkit inspect argon_second_virial
    """
    from fitkit.cli.inspection import in_flags, print_inspection
    from fitkit.data.selection import Selection
    from fitkit.fitting.inspection import inspect as inspected

    _describe(in_flags(inspected(data, Selection.parse(**reading))), print_inspection, as_json=json)


@app.command()
def models(name: Name = None, json: flags.Json = False) -> None:
    """List the models, or explain one.

    \b
    Example:
      fitkit models lj-virial
    """
    from fitkit.cli import catalogue
    from fitkit.models.description import describe_model, describe_models

    if name:
        _describe(describe_model(name), catalogue.print_model, as_json=json)
    else:
        _describe(describe_models(), catalogue.print_models, as_json=json)


@app.command()
def datasets(name: Name = None, json: flags.Json = False) -> None:
    """List the bundled data sets, or give one's source.

    \b
    Example:
      fitkit datasets argon_second_virial
    """
    from fitkit.cli import catalogue

    if name:
        _describe(catalogue.describe_dataset(name), catalogue.print_dataset, as_json=json)
    else:
        _describe(catalogue.describe_datasets(), catalogue.print_datasets, as_json=json)


@app.command()
def recipes(
    name: Name = None,
    out: Annotated[
        str | None, typer.Option(metavar="PATH", help="Copy it to this .toml file, or into this folder.")
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that is there.")] = False,
    json: flags.Json = False,
) -> None:
    """List the shipped recipes, or print or copy one.

    \b
    Examples:
      fitkit recipes
      fitkit recipes nacl_diameter --out my_salt.toml
    """
    from fitkit.cli.catalogue import print_recipes
    from fitkit.fitting import shipped

    if not name:
        if out is not None:
            cure = "Name it, as in 'fitkit recipes nacl_diameter --out mine.toml'."
            raise InputError("--out copies one recipe.", cure, code="missing-value")
        _describe(shipped.describe_recipes(), print_recipes, as_json=json)
        return
    entry = shipped.describe_recipe(name)
    if target := flags.folder(out):
        entry["copy"] = str(shipped.copy_recipe(name, target, overwrite=overwrite))
    _describe(
        entry, lambda _, shown: print(f"Copied to {shown['copy']}" if target else shown["text"].rstrip()), as_json=json
    )


def _describe(description: Any, printer: Any, *, as_json: bool) -> None:
    from fitkit.cli import output

    if as_json:
        output.print_json(description)
    else:
        printer(output.console(), description)
