"""The public functions. Each turns its arguments into a Spec and hands that to the core."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fitkit.data.dataset import Dataset
from fitkit.data.frames import holds_arrays
from fitkit.data.opening import open_dataset
from fitkit.data.selection import Selection
from fitkit.dispatch import carry_out, mixture_of, open_saved
from fitkit.errors import InputError, require_mappings
from fitkit.fitting.arguments import spec_from, updated, whole_number
from fitkit.fitting.evaluation import Evaluation, evaluate_model
from fitkit.fitting.recipe import as_arguments, recipe_spec
from fitkit.fitting.run import run_fit
from fitkit.models.lmfit import is_from_lmfit
from fitkit.progress import Progress
from fitkit.report.progress import shown_progress
from fitkit.results.result import Result
from fitkit.results.simulation import Simulation
from fitkit.results.study import StudyResult
from fitkit.schema.recipe import DEFAULT_MAX_STEPS
from fitkit.studies.simulating import run_simulation
from fitkit.studies.study import run_study

Table = Mapping[str, Any] | None
Lines = int | str | Sequence[int] | None


def load(
    data: Any,
    *,
    columns: Table = None,
    units: Table = None,
    where: Table = None,
    ranges: Table = None,
    drop: Lines = None,
    table: int | str | None = None,
    read: Table = None,
) -> Dataset:
    """Read measurements from a file or a table, or choose some rows of a Dataset.

        data = fitkit.load("activity_hamer_wu", where={"salt": "KCl"})
        print(data["molality"], data["gamma"])

    Args:
        data: A path, the name of a bundled data set, a DataFrame, a dict of columns, or a Dataset.
        columns: For a quantity, the header or the number of its column, as in `{"pressure": "P_eq"}`. The column of
            its standard errors is `u_pressure`. It is needed only where the headers do not tell.
        units: For a quantity, the unit that its column is written in, as in `{"pressure": "kPa"}`.
        where: For a header, the value or the list of values whose rows are kept, as in `{"salt": "NaCl"}`.
        ranges: For a quantity, the rows to keep as `(low, high)` or `"low:high"`. Both ends are included, and None or
            nothing leaves an end open. A bare number is in the standard unit.
        drop: The lines of the file whose rows are left out, as in `[7, 12]`. A DataFrame's rows count from 0.
        table: Which of the file's tables to read, counted from 1. `"1-3"` or `[1, 3]` pools several.
        read: What fitkit cannot tell from the file itself, as in `{"decimal": "comma"}`. The keys are `decimal`,
            `delimiter`, `encoding`, `header`, `quantities`, `branch`, `layout`, `area`, `frequency`, `circuit`,
            `scan_rate` and `cycle`.

    Returns:
        A Dataset, which `fitkit.fit` takes in place of the file.
    """
    return open_dataset(data, Selection.parse(columns, units, where, ranges, read, table, drop))


def fit(
    model: Any,
    data: Any,
    *,
    columns: Table = None,
    units: Table = None,
    where: Table = None,
    ranges: Table = None,
    drop: Lines = None,
    table: int | str | None = None,
    read: Table = None,
    start: Table = None,
    priors: Table = None,
    predict: str | None = None,
    errors: Table = None,
    coverage_factor: float | None = None,
    covariance: Any = None,
    likelihood: str = "normal",
    noise: str = "auto",
    lab_offset: str | None = None,
    lab_scale: str | None = None,
    by: str | None = None,
    separate: Sequence[str] = (),
    tie: Mapping[str, str] | None = None,
    derive: Mapping[str, str] | None = None,
    rivals: Sequence[Any] | None = None,
    budget: bool = True,
    cross_check: bool = False,
    mcmc: bool = True,
    seed: int = 0,
    max_steps: int = DEFAULT_MAX_STEPS,
    progress: bool | Progress | None = None,
    **settings: Any,
) -> Result:
    """Fit a model to data by least squares, sample the posterior, and judge whether the result can be quoted.

        result = fitkit.fit("lj-virial", "argon_second_virial", ranges={"temperature": (150, None)})
        print(result.verdict, result.parameters["sigma"].quote.text)

    Only the model and the data are needed. A number without a unit is in the standard one: K, MPa, mol/L, mol/kg, Å,
    cm³/mol or V. Any number may also be text with a unit, as in "25 °C".

    Args:
        model: A name such as "langmuir", a formula such as "loading = q_max*(1 - exp(-k*pressure))", a function that
            `fitkit.model` declared, or any `lmfit.Model`. In a joint fit, a list gives one model for each data set.
        data: A path, a bundled name, a Dataset, a DataFrame, a dict of columns, or arrays as `(x, y)` or `(x, y, u)`.
            A list of data sets makes a joint fit, in which parameters with the same name are shared.
        columns: For a quantity, the header or the number of its column, as in `{"pressure": "P_eq"}`.
        units: For a quantity, the unit that its column is written in, as in `{"pressure": "kPa"}`.
        where: For a header, the value or the list of values whose rows are fitted, as in `{"salt": "NaCl"}`.
        ranges: For a quantity, the rows to fit as `(low, high)`. Both ends are included, and None leaves one open.
        drop: The lines of the file whose rows are left out, as in `[7, 12]`. A DataFrame's rows count from 0.
        table: Which of the file's tables to fit, counted from 1. `"1-3"` or `[1, 3]` pools several.
        read: What fitkit cannot tell from the file itself, as in `{"decimal": "comma"}`; see `fitkit.load`.
        start: Starting values, which are tried beside the model's own guesses. None are needed. If they are
            `lmfit.Parameters`, their bounds, ties and fixed values hold too.
        priors: For a parameter, a continuous distribution of SciPy's such as `scipy.stats.norm(3.4, 0.1)`, or text:
            "uniform(LO,HI)", "log-uniform(LO,HI)", "normal(MEAN,SD)", "log-normal(MEDIAN,SD)" or
            "truncated(MEAN,SD,LO,HI)".
        predict: The quantity to fit, if the model has several. "gamma,osmotic" fits both jointly.
        errors: For a quantity, its standard errors: an array, one amount such as 0.05, or a share such as "2%".
            If their size is unknown, "relative" or "absolute" says which kind to infer from the residuals. A variable
            may have errors too.
        coverage_factor: The factor by which the stated errors were expanded, such as 2 for 95 % limits.
        covariance: The covariance matrix of the fitted quantity, as an array or a file's path.
        likelihood: How the errors are distributed: "normal", or "student" to give outliers little weight.
        noise: What to do with stated errors. "stated" takes them as they are, "scaled" multiplies them by a factor
            that is inferred, and "auto" scales them only if the residuals contradict them.
        lab_offset: The header of a column of laboratories, each of which gets an offset. With "lab=0.5" each offset
            has a normal prior of width 0.5. Without a width the offsets are free, and their mean is zero.
        lab_scale: Like `lab_offset`, but each laboratory's values get a factor, as in "lab=1%".
        by: The header of a column. Each of its values becomes one set of a joint fit.
        separate: The parameters that the sets of a joint fit do not share.
        tie: For a parameter, a formula that gives it from the others, as in `{"b_sigma": "1.1*a_sigma"}`.
        derive: Further quantities to report with their uncertainty, as in `{"b": "1.2613*sigma^3"}`.
        rivals: Other models to fit for the uncertainty budget, in place of those of the same family.
        budget: Whether to work out the uncertainty budget. It shows how far the parameters move with the range, the
            laboratories and the model, and takes some further fits.
        cross_check: Whether to add intervals from the profile likelihood and the bootstrap.
        mcmc: Whether to sample the posterior. If not, the errors come from the least-squares covariance.
        seed: The seed of the sampler. The same seed gives the same numbers.
        max_steps: The most steps that the sampler takes before it gives up.
        progress: Whether to draw a progress bar; by default one is drawn in a terminal. It may also be a function,
            which is called as `progress(stage, done, total)`. An exception raised in that function ends the fit, and
            reaches the caller.
        **settings: The model's conditions and options, such as `temperature=298.15` or `salt="NaCl"`. A parameter
            among them is held at that value. A value such as "298.15 ± 0.1" passes its uncertainty on to the result.

    Returns:
        A Result. Read its `verdict` first, and publish the `quote` of each of its `parameters`.

    Raises:
        InputError: The data or an argument cannot be used. Its message names the cause and the cure.
    """
    require_mappings(start=start)
    models, tables = _paired(model, data)
    if is_from_lmfit(start, "Parameters"):
        from fitkit.models.lmfit.adapter import with_constraints

        if len(models) > 1:
            cure = "Put bounds and ties in each model's hints."
            raise InputError("A joint fit takes its starts as a dict.", cure, code="wrong-type", field="start")
        models[0], start = with_constraints(_as_lmfit_model(models[0]), start)
    if covariance is not None and len(models) > 1:
        cure = "Give each its own in a recipe."
        raise InputError("One covariance cannot serve several sets.", cure, code="conflict", field="covariance")
    if drop is not None and len(_several_tables(data)) > 1:
        cure = "Give each data set its own, with fitkit.load(data, drop=…)."
        raise InputError(
            "The same lines cannot be dropped from several data sets.", cure, code="conflict", field="drop"
        )
    common: dict[str, Any] = {
        "columns": columns,
        "units": units,
        "where": where,
        "ranges": ranges,
        "drop": drop,
        "table": table,
        "read": read,
    }
    common |= {"errors": errors, "coverage_factor": coverage_factor, "covariance": covariance}
    common |= {"lab_offset": lab_offset, "lab_scale": lab_scale, "by": by}
    first, *others = (
        {**_model_arguments(each, predict), **common, "data": own} for each, own in zip(models, tables, strict=True)
    )
    prefix = "set1_" if others else ""
    first["settings"] = {prefix + name: value for name, value in first["settings"].items()} | settings
    spec = spec_from(
        **first,
        also=others,
        start=start,
        priors=priors,
        likelihood=likelihood,
        noise=noise,
        separate=separate,
        tie=tie,
        derive=derive,
        rivals=rivals,
        budget=budget,
        cross_check=cross_check,
        mcmc=mcmc,
        seed=seed,
        max_steps=max_steps,
    )
    with shown_progress(progress) as report:
        return run_fit(spec, report)


def _paired(model: Any, data: Any) -> tuple[list[Any], list[Any]]:
    """One model serves every data set, and one data set every model."""
    models = list(model) if isinstance(model, list | tuple) else [model]
    tables = _several_tables(data)
    count = max(len(models), len(tables))
    if {len(models), len(tables)} - {1, count} or not (models and tables):
        cause = f"There are {len(models)} models for {len(tables)} data sets."
        raise InputError(cause, "Give one, or one for each.", code="conflict", field="model")
    for field, given in (("model", models), ("data", tables)):
        if any(each is None for each in given):
            raise InputError(f"{field} is None.", f"Give the {field} to fit.", code="missing-value", field=field)
    return models * (count // len(models)), tables * (count // len(tables))


def _several_tables(data: Any) -> list[Any]:
    return list(data) if isinstance(data, list | tuple) and not holds_arrays(data) else [data]


def _as_lmfit_model(model: Any) -> Any:
    from fitkit.models.lmfit.declared import get_model

    if is_from_lmfit(model, "Model"):
        return model
    kind = getattr(model, "declaration", model)
    return get_model(str(getattr(kind, "name", kind)))


def _model_arguments(model: Any, predict: str | None) -> dict[str, Any]:
    """One of fitkit's lmfit models is taken by its name and options where it can be, so that a recipe can state it."""
    if is_from_lmfit(model, "Model"):
        from fitkit.models.lmfit.declared import DeclaredModel

        if isinstance(model, DeclaredModel) and (own := model.recipe_settings()) is not None:
            return {"model": model.kind, "settings": own, "predict": predict or model.predict}
    return {"model": model, "settings": {}, "predict": predict}


def compare(
    data: Any,
    models: Sequence[Any],
    *,
    columns: Table = None,
    units: Table = None,
    where: Table = None,
    ranges: Table = None,
    drop: Lines = None,
    table: int | str | None = None,
    read: Table = None,
    priors: Table = None,
    predict: str | None = None,
    errors: Table = None,
    likelihood: str = "normal",
    mcmc: bool = True,
    seed: int = 0,
    progress: bool | Progress | None = None,
    **settings: Any,
) -> StudyResult:
    """Fit several models to the same data, and rank them.

    They are ranked by how well each predicts a point that is left out of its fit. AICc and BIC are given too.

    Args:
        data: One data set, in any form that `fitkit.fit` takes.
        models: Two or more, each as `fitkit.fit` takes it. A name may carry options, as in "billiard:free_area=rsa".
        columns, units, where, ranges, drop, table, read: They choose the columns and the rows, as in `fitkit.load`.
        priors: As in `fitkit.fit`. Each goes to the models that have a parameter of that name.
        predict, errors, likelihood, seed, progress: As in `fitkit.fit`.
        mcmc: Whether to sample each posterior. If not, the models are ranked by AICc.
        **settings: Conditions, options and held parameters. Each goes to the models that know it.

    Returns:
        A StudyResult. Its `to_dict()["ranking"]` is a list of the models and their scores, with the best first.
    """
    spec = spec_from(
        study="compare",
        data=data,
        models=models,
        columns=columns,
        units=units,
        where=where,
        ranges=ranges,
        drop=drop,
        table=table,
        read=read,
        priors=priors,
        predict=predict,
        errors=errors,
        likelihood=likelihood,
        mcmc=mcmc,
        seed=seed,
        settings=settings,
    )
    with shown_progress(progress) as report:
        return run_study(spec, report)


def evaluate(model: Any, at: Mapping[str, Any], *, predict: str | None = None, **settings: Any) -> Evaluation:
    """Work out a model at parameters that you give, without any data.

        fitkit.evaluate("lj-virial", {"temperature": [150, 300]}, epsilon_k=119.8, sigma=3.405).values

    Args:
        model: A name, a formula, or a function that `fitkit.model` declared.
        at: For each variable, numbers in its standard unit or text such as "25 °C".
        predict: The quantity to work out, if the model has several.
        **settings: A value for every parameter, and any conditions and options.

    Returns:
        An Evaluation, with the model's `values` at those points.
    """
    return evaluate_model(model, at, predict, settings)


def run(
    recipe: str | os.PathLike[str], *, data: Any = None, progress: bool | Progress | None = None, **settings: Any
) -> Result | StudyResult | Simulation:
    """Run a TOML recipe, such as the one that is saved with every result.

    Args:
        recipe: A file, a saved result's folder, or the name of a shipped recipe.
        data: Data to take in place of the recipe's own.
        progress: As in `fitkit.fit`.
        **settings: Conditions, options and held parameters, which are added to those in the recipe's table `set`.

    Returns:
        A Result, a StudyResult or a Simulation, whichever the recipe describes.
    """
    spec = recipe_spec(recipe)
    spec = updated(spec if data is None else spec.with_other_data(data), {"settings": settings})
    with shown_progress(progress) as report:
        return carry_out(spec, report)


def batch(
    model: Any,
    data: Any = (),
    *,
    out: str | os.PathLike[str] = "fitkit-batch",
    by: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    reports: bool = True,
    overwrite: bool = False,
    progress: bool | Progress | None = None,
    **keys: Any,
) -> Any:
    """Fit many files, or each group of rows in a table, and save all the results in one folder.

    If one fit fails, the others go on.

    Args:
        model: A name, a formula, a function that `fitkit.model` declared, or a recipe.
        data: A path, a folder, a bundled name or a DataFrame, or a list of them.
        out: The batch's folder. A fit that it already holds is repeated only if something that decides it has changed.
        by: The header of a column. Each of its values gets a fit of its own.
        jobs: The number of cores to use; all by default. The results do not depend on it.
        scheduler: The address of a Dask scheduler, whose workers then do the fits.
        reports: Whether each fit gets its report.html.
        overwrite: Whether to fit everything again.
        progress: As in `fitkit.fit`. After an exception in a callback, the finished fits are kept.
        **keys: Further arguments of `fitkit.fit` or keys of a recipe, such as `mcmc=False` or `temperature=298.15`.

    Returns:
        A DataFrame with a row for each fit, as in the folder's summary.csv. The column `error` says why a fit failed.
    """
    import pandas as pd

    from fitkit.batches.running import Conduct, run_batch
    from fitkit.report.batch import batch_table

    given = _several_tables(data)
    if any(isinstance(each, Dataset) for each in given):
        cure = "Give paths or DataFrames, and choose rows with where=…."
        raise InputError("A batch cannot take a Dataset.", cure, code="wrong-type", field="data")
    conduct = Conduct(Path(out), _jobs(jobs), scheduler, reports, overwrite)
    with shown_progress(progress, counted=True) as report:
        record, _ = run_batch(model, given, as_arguments(keys), by, conduct, report)
    summary = batch_table(record)
    return pd.DataFrame(summary.rows, columns=summary.headers)


def simulate(
    process: str,
    *,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool | Progress | None = None,
    **settings: Any,
) -> Simulation:
    """Simulate hard disks or spheres, to find how much space they leave for one more.

    Args:
        process: "rsa" for random sequential adsorption, or "equilibrium" for Monte Carlo of the fluid.
        seed: The same seed gives the same numbers.
        jobs: The number of cores to use; all by default. The result does not depend on it.
        scheduler: The address of a Dask scheduler, whose workers then do the runs.
        progress: As in `fitkit.fit`.
        **settings: `dim`, `particles`, `runs`, and `at`, a list of packing fractions. "equilibrium" also takes
            `sweeps`. "rsa" also takes `box="open"`, with `side`, `margin` and `depth`.

    Returns:
        A Simulation, with the free area as a `table` and as a smooth function.
    """
    given = {name: value for name, value in settings.items() if value is not None}
    if isinstance(given.get("at"), Mapping) and set(given["at"]) == {"packing_fraction"}:
        given["at"] = given["at"]["packing_fraction"]
    if not isinstance(given.get("at", ""), str):
        given["at"] = np.ravel(np.asarray(given["at"], dtype=object))
    spec = spec_from(simulate=str(process), seed=seed, settings=given)
    with shown_progress(progress) as report:
        return run_simulation(spec, report, _jobs(jobs), scheduler)


def _jobs(given: Any) -> int | None:
    return None if given is None else whole_number("jobs", given)


def iast(fits: Sequence[Result | str | os.PathLike[str]], fractions: Any, at: Mapping[str, Any]) -> Any:
    """Predict the adsorption of a mixture from the fits of its pure gases, by ideal adsorbed solution theory.

    Args:
        fits: A Result, or a saved folder, for each gas. All are of one adsorbent.
        fractions: The mole fraction of each in the gas. They add up to 1.
        at: The total `pressure`, as in `{"pressure": [0.5, 1, 2]}`; a bare number is in the first fit's unit. Fits
            at several temperatures take a `temperature` too.

    Returns:
        A DataFrame with a row for each pressure. It has `loading_1`, `loading_2` and so on, `total_loading`, and the
        `selectivity` of the first gas over the second. Each has further columns, such as `loading_1_stderr`, that end
        in `stderr`, `low95`, `high95`, `quote_low95` and `quote_high95`. Its `attrs` hold the `units`, which are the
        first fit's, and the `warnings`, which include those of the fits.
    """
    import pandas as pd

    found = mixture_of(fits, fractions, at)
    columns = {
        name if part == "value" else f"{name}_{part}": values
        for name, each in found.columns.items()
        for part, values in each._asdict().items()
    }
    frame = pd.DataFrame(found.at | columns)
    frame.attrs |= {"units": found.units, "warnings": found.warnings}
    return frame


def open_result(folder: str | os.PathLike[str]) -> Result | StudyResult | Simulation:
    """Open a saved result, given its folder or its result.json. Its model need not be installed."""
    return open_saved(folder)
