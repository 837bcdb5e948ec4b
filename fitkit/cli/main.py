"""The `fitkit` command. Each command imports what it needs when it runs, which keeps --help quick."""

import io
import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fitkit._version import __version__
from fitkit.cli import flags, results, simulate
from fitkit.errors import InputError

if TYPE_CHECKING:
    from fitkit.workflow.recipe import Recipe

REFUSED = 2

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
app.add_typer(results.app)
app.add_typer(simulate.app, name="simulate")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"fitkit {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """From a file of measurements to physical parameters whose uncertainty can be published.

    \b
    Examples:
      fitkit fit lj-virial argon_second_virial --out argon
      fitkit fit langmuir my_isotherm.csv
      fitkit models

    Exit status: 0 for a result, with or without warnings; 2 for refused input; 3 if a fit did not converge.
    """


@app.command()
def fit(
    model: flags.Model,
    data: flags.Data,
    settings: flags.Set = None,
    start: flags.Start = None,
    prior: flags.Prior = None,
    predict: flags.Predict = None,
    table: flags.Table = None,
    read: flags.Read = None,
    column: flags.Column = None,
    unit: flags.Unit = None,
    where: flags.Where = None,
    ranges: flags.Range = None,
    error: flags.Error = None,
    coverage_factor: flags.CoverageFactor = None,
    covariance: flags.Covariance = None,
    likelihood: flags.Likelihood = "normal",
    noise: flags.Noise = "auto",
    lab_offset: flags.LabOffset = None,
    lab_scale: flags.LabScale = None,
    also: flags.Also = None,
    by: flags.By = None,
    separate: flags.Separate = None,
    tie: flags.Tie = None,
    derive: flags.Derive = None,
    rival: flags.Rival = None,
    no_budget: flags.NoBudget = False,
    cross_check: flags.CrossCheck = False,
    no_mcmc: flags.NoMcmc = False,
    seed: flags.Seed = None,
    max_steps: flags.MaxSteps = None,
    json: flags.Json = False,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Fit a model to data, sample the posterior, and report.

    \b
    Examples:
      fitkit fit lj-virial argon_second_virial --out argon
      fitkit fit lj-virial argon_second_virial --range temperature=150: --json
      fitkit fit tcphc-resummed activity_hamer_wu --where salt=NaCl --range molality=:0.05
      fitkit fit langmuir run7.csv --column pressure=P_eq --unit pressure=kPa --column loading=n_ads

    A bare number is in K, MPa, mol/L, mol/kg, Å, cm³/mol or V, and any number may carry a unit.
    """
    from fitkit.workflow.recipe import recipe_from

    recipe = recipe_from(
        model=model,
        data=data,
        table=table,
        predict=predict,
        coverage_factor=coverage_factor,
        covariance=covariance,
        likelihood=likelihood,
        noise=noise,
        lab_offset=lab_offset,
        lab_scale=lab_scale,
        also=[
            {"model": name, "data": table}
            for each in also or ()
            for name, table in flags.pairs("--also", [each]).items()
        ],
        by=by,
        separate=[name.strip() for each in separate or () for name in each.split(",")],
        rivals=rival or None,
        budget=not no_budget,
        cross_check=cross_check,
        **flags.tables(set=settings, start=start, prior=prior, tie=tie, derive=derive),
        **flags.tables(read=read, column=column, unit=unit, where=where, range=ranges, error=error),
    )
    _carry_out(recipe.with_sampling(no_mcmc, seed, max_steps), data, flags.Destination(out, overwrite, json))


@app.command("eval")
def evaluate(
    model: flags.Model,
    at: Annotated[flags.Pairs, typer.Option(metavar="QUANTITY=V1,V2,...", help="Where to evaluate it.")] = None,
    settings: flags.Set = None,
    predict: flags.Predict = None,
    json: flags.Json = False,
) -> None:
    """Evaluate a model at given parameters.

    \b
    Examples:
      fitkit eval lj-virial --set epsilon_k=119.8 --set sigma=3.405 --at temperature=150,300,25degC
      fitkit eval tcphc-resummed --set salt=NaCl --set diameter=4 --at molality=0.001,0.01
    """
    from fitkit.cli.output import show_evaluation
    from fitkit.workflow.evaluation import evaluate_settings

    evaluation = evaluate_settings(model, flags.pairs("--at", at), predict, flags.pairs("--set", settings))
    show_evaluation(evaluation, as_json=json)


@app.command()
def run(
    recipe: Annotated[str, typer.Argument(metavar="RECIPE", help="A TOML file, a result's folder or a shipped name.")],
    data: Annotated[str | None, typer.Option("--data", metavar="DATA", help="Data in place of the recipe's.")] = None,
    settings: flags.Set = None,
    no_mcmc: flags.NoMcmc = False,
    seed: flags.Seed = None,
    max_steps: flags.MaxSteps = None,
    json: flags.Json = False,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Run a recipe, such as the one saved with every result.

    \b
    Examples:
      fitkit run argon/recipe.toml --out argon-again
      fitkit run nacl_diameter
      fitkit run argon_potential --data krypton.csv --set repulsion=14
    """
    from fitkit.workflow.recipe import locate

    found, own = locate(recipe)
    found = found.with_inputs(data is not None, flags.pairs("--set", settings))
    _carry_out(
        found.with_sampling(no_mcmc, seed, max_steps),
        own if data is None else data,
        flags.Destination(out, overwrite, json),
    )


@app.command()
def compare(
    data: flags.Data,
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Two or more, each NAME or NAME:OPTION=VALUE.")
    ],
    settings: flags.Set = None,
    prior: flags.Prior = None,
    predict: flags.Predict = None,
    table: flags.Table = None,
    read: flags.Read = None,
    column: flags.Column = None,
    unit: flags.Unit = None,
    where: flags.Where = None,
    ranges: flags.Range = None,
    error: flags.Error = None,
    coverage_factor: flags.CoverageFactor = None,
    covariance: flags.Covariance = None,
    likelihood: flags.Likelihood = "normal",
    noise: flags.Noise = "auto",
    lab_offset: flags.LabOffset = None,
    lab_scale: flags.LabScale = None,
    no_mcmc: flags.NoMcmc = False,
    seed: flags.Seed = None,
    max_steps: flags.MaxSteps = None,
    json: flags.Json = False,
    out: flags.Out = None,
    overwrite: flags.Overwrite = False,
) -> None:
    """Rank models on the same data by leave-one-out, AICc and BIC.

    \b
    Example:
      fitkit compare langmuir_methane_mica langmuir billiard billiard:free_area=rsa
    """
    from fitkit.workflow.recipe import recipe_from

    recipe = recipe_from(
        study="compare",
        data=data,
        table=table,
        predict=predict,
        coverage_factor=coverage_factor,
        covariance=covariance,
        likelihood=likelihood,
        noise=noise,
        lab_offset=lab_offset,
        lab_scale=lab_scale,
        set=flags.pairs("--set", settings) | {"models": ",".join(models)},
        **flags.tables(prior=prior, read=read, column=column, unit=unit, where=where, range=ranges, error=error),
    )
    _carry_out(recipe.with_sampling(no_mcmc, seed, max_steps), data, flags.Destination(out, overwrite, json))


@app.command()
def inspect(
    data: flags.Data,
    table: flags.Table = None,
    read: flags.Read = None,
    column: flags.Column = None,
    unit: flags.Unit = None,
    where: flags.Where = None,
    ranges: flags.Range = None,
    json: flags.Json = False,
) -> None:
    """Show a file's tables, how each column is understood, and the models that could fit it.

    \b
    Example:
      fitkit inspect argon_second_virial
    """
    from fitkit.report.inspection import print_inspection
    from fitkit.workflow.inspection import inspect as inspected
    from fitkit.workflow.recipe import recipe_from

    chosen = recipe_from(table=table, **flags.tables(read=read, column=column, unit=unit, where=where, range=ranges))
    _describe(inspected(data, chosen.selection), print_inspection, as_json=json)


@app.command()
def models(name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None, json: flags.Json = False) -> None:
    """List the models, or explain one.

    \b
    Example:
      fitkit models lj-virial
    """
    from fitkit.report import catalogue

    if name:
        _describe(catalogue.describe_model(name), catalogue.print_model, as_json=json)
    else:
        _describe(catalogue.describe_models(), catalogue.print_models, as_json=json)


@app.command()
def datasets(name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None, json: flags.Json = False) -> None:
    """List the bundled data sets, or give one's source.

    \b
    Example:
      fitkit datasets argon_second_virial
    """
    from fitkit.report import catalogue

    if name:
        _describe(catalogue.describe_dataset(name), catalogue.print_dataset, as_json=json)
    else:
        _describe(catalogue.describe_datasets(), catalogue.print_datasets, as_json=json)


def _describe(description: Any, printer: Any, *, as_json: bool) -> None:
    from fitkit.cli import output

    if as_json:
        output.print_json(description)
    else:
        printer(output.console(), description)


def _carry_out(recipe: "Recipe", data: Any, destination: flags.Destination) -> None:
    from fitkit.cli.output import deliver
    from fitkit.workflow.running import carry_out

    deliver(lambda: carry_out(recipe, data, progress=None), destination)


def main() -> None:
    # A pipe on Windows, or under the C locale, cannot encode Å or χ².
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="fitkit")
    except InputError as error:
        from fitkit.report.text import printable

        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(REFUSED)
