"""The commands that fit and evaluate."""

import contextlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fitkit.cli import flags, groups
from fitkit.cli.groups import Keys, takes
from fitkit.cli.vocabulary import as_flag

if TYPE_CHECKING:
    from fitkit.fitting.spec import Spec

app = typer.Typer()
_FIT: dict[str, Any] = {
    "given": groups.model,
    "reading": groups.reading,
    "errors": groups.errors,
    "sampling": groups.sampling,
}


@app.command()
@takes(**_FIT, analysis=groups.analysis, destination=groups.destination)
def fit(
    model: flags.Model,
    data: flags.Data,
    *,
    given: Keys,
    reading: Keys,
    errors: Keys,
    also: flags.Also = None,
    by: flags.By = None,
    analysis: Keys,
    sampling: Keys,
    destination: flags.Destination,
) -> None:
    """Fit a model to data, sample the posterior, and report.

    \b
    Examples:
      fitkit fit lj-virial argon_second_virial --out argon
      fitkit fit lj-virial argon_second_virial --range temperature=150: --json
      fitkit fit tcphc-resummed activity_hamer_wu --where salt=NaCl --range molality=:0.05
      fitkit fit langmuir run7.csv --column pressure=P_eq --unit pressure=kPa --column loading=n_ads
      fitkit fit "loading = q_max*(1 - exp(-k*pressure))" langmuir_methane_mica

    A bare number is in K, MPa, mol/L, mol/kg, Å, cm³/mol or V, and any number may carry a unit.
    """
    from fitkit.report.painter import painter_waiting

    with painter_waiting() if destination.out else contextlib.nullcontext():
        from fitkit.fitting.arguments import spec_from

        sets = [_further_set(each) for each in also or ()]
        spec = spec_from(model=model, data=data, also=sets, by=by, **given, **reading, **errors, **analysis, **sampling)
        _carry_out(spec, destination)


def _further_set(text: str) -> Keys:
    """MODEL=DATA. A formula has an equals sign of its own, and so may a path."""
    from fitkit.models.registry import declarations

    ((model, data),) = flags.pairs("--also", [text]).items()
    if "=" in data and model not in declarations():
        right_side, _, data = data.partition("=")
        model = f"{model} = {right_side}"
    return {"model": model, "data": data.strip()}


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
    from fitkit.fitting.evaluation import evaluate_model

    evaluation = evaluate_model(model, flags.pairs("--at", at), predict, flags.pairs("--set", settings))
    show_evaluation(evaluation, as_json=json)


@app.command()
@takes(reading=groups.reading, sampling=groups.sampling, destination=groups.destination)
def run(
    recipe: Annotated[str, typer.Argument(metavar="RECIPE", help="A TOML file, a result's folder or a shipped name.")],
    *,
    data: Annotated[str | None, typer.Option("--data", metavar="DATA", help="Data in place of the recipe's.")] = None,
    settings: flags.Set = None,
    reading: Keys,
    sampling: Keys,
    destination: flags.Destination,
) -> None:
    """Run a recipe, such as the one saved with every result.

    \b
    Examples:
      fitkit run argon/recipe.toml --out argon-again
      fitkit run nacl_diameter
      fitkit run argon_potential --data krypton.csv --set repulsion=14
    """
    from fitkit.fitting.arguments import updated
    from fitkit.fitting.recipe import recipe_spec

    spec = recipe_spec(recipe) if data is None else recipe_spec(recipe).with_other_data(data)
    _carry_out(updated(spec, flags.tables(settings=settings) | reading | sampling), destination)


@app.command()
@takes(**_FIT, destination=groups.destination)
def compare(
    data: flags.Data,
    models: Annotated[
        list[str], typer.Argument(metavar="MODEL...", help="Two or more, each NAME, NAME:OPTION=VALUE or a formula.")
    ],
    *,
    given: Keys,
    reading: Keys,
    errors: Keys,
    sampling: Keys,
    destination: flags.Destination,
) -> None:
    """Rank models on the same data by leave-one-out, AICc and BIC.

    \b
    Example:
      fitkit compare langmuir_methane_mica langmuir billiard billiard:free_area=rsa
    """
    from fitkit.fitting.arguments import spec_from

    # A comma parts names, but no formula holds one.
    listed = [name for each in models for name in each.split(",") if name.strip()]
    _carry_out(
        spec_from(study="compare", data=data, models=listed, **given, **reading, **errors, **sampling), destination
    )


@app.command()
@takes(**_FIT, analysis=groups.analysis)
def batch(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A name from 'fitkit models', a formula or a recipe.")],
    data: Annotated[
        list[str] | None, typer.Argument(metavar="DATA...", help="Files, folders or bundled names.")
    ] = None,
    *,
    by: Annotated[flags.Text, typer.Option(metavar="HEADER", help="A fit for each value of this column.")] = None,
    jobs: flags.Jobs = None,
    scheduler: flags.Scheduler = None,
    out: Annotated[str, typer.Option(metavar="DIR", help="The batch's folder.")] = "fitkit-batch",
    no_reports: Annotated[bool, typer.Option("--no-reports", help="Save each fit without its report.html.")] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Fit everything again.")] = False,
    json: flags.Json = False,
    given: Keys,
    reading: Keys,
    errors: Keys,
    analysis: Keys,
    sampling: Keys,
) -> None:
    """Fit many files, or each group of a column, and write summary.csv and index.html.

    \b
    Examples:
      fitkit batch tcphc-resummed activity_hamer_wu --by salt --range molality=:0.2 --out salts
      fitkit batch langmuir isotherms/ --out fits --scheduler tcp://127.0.0.1:8786

    Run it again after an interruption, and it does only what is missing or has changed. The exit status is 2 if any
    fit failed, and else 3 if any did not converge.
    """
    from fitkit.batches.running import Conduct, run_batch
    from fitkit.cli.output import show_batch
    from fitkit.report.progress import shown_progress

    folder = Path(flags.folder(out) or out)
    conduct = Conduct(folder, jobs, scheduler, not no_reports, overwrite, as_flag)
    arguments = given | reading | errors | analysis | sampling
    try:
        with shown_progress(None, counted=True) as progress:
            record, kept = run_batch(model, data or (), arguments, by, conduct, progress)
    except KeyboardInterrupt:
        again = "the same command without --overwrite" if overwrite else "the same command"
        print(f"Interrupted. The finished fits are in {folder}; run {again} to go on.", file=sys.stderr)
        raise
    show_batch(record, folder, kept, as_json=json)


def _carry_out(spec: "Spec", destination: flags.Destination) -> None:
    from fitkit.cli.output import deliver
    from fitkit.dispatch import carry_out

    deliver(lambda progress: carry_out(spec, progress), destination)
