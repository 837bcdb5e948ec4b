"""What is worked out from a finished fit, saved or not: derived quantities, predictions and likelihoods."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.errors import InputError, listing, suggest
from fitkit.fitting.build import assemble
from fitkit.fitting.evaluation import points_for
from fitkit.fitting.recipe import locate
from fitkit.fitting.repeat import check_unchanged
from fitkit.inference.curves import even_deviates, typical_errors
from fitkit.inference.estimates import described, finite
from fitkit.inference.pointwise import log_likelihoods
from fitkit.inference.problem import Problem
from fitkit.inference.term import Term
from fitkit.models.declaration import Arrays, Situation
from fitkit.models.expressions import Expression
from fitkit.results import storage
from fitkit.schema.fit import Estimate, FitRecord, NoiseRecord
from fitkit.schema.notice import Notice

_DRAWS = 4000
_SCALE = "noise scale"
_VALUES_AT_ONCE = 50_000


def saved_setup(folder: Path) -> Problem:
    if not (folder / storage.RECIPE).is_file():
        raise InputError(
            f"{folder} has no recipe, as after a fit of your own lmfit model. Use the Result that the fit returned."
        )
    recipe, data = locate(folder)
    assembly = assemble(recipe, recipe.inputs(data))
    for entry, dataset in zip((recipe, *recipe.also), assembly.opened, strict=True):
        check_unchanged(entry, dataset.document)
    return assembly.problem


def _best(record: FitRecord) -> dict[str, Array]:
    return {name: np.asarray(each.value, dtype=float) for name, each in record.summary.parameters.items()}


def _covariance(record: FitRecord) -> Array:
    rows = record.summary.covariance.values()
    return np.array([list(row.values()) for row in rows], dtype=float).reshape(len(rows), len(rows))


def _with_samples(record: FitRecord, chosen: Any = slice(None)) -> dict[str, Array]:
    return _best(record) | {name: draws.reshape(-1, 1)[chosen] for name, draws in record.samples.items()}


def _linear(record: FitRecord, function: Callable[[Arrays], Array], width: int) -> tuple[Array, Array]:
    """The values of least squares, and their standard errors."""
    best, covariance = _best(record), _covariance(record)
    errors = np.sqrt(np.diag(covariance))
    steps = np.where(
        errors > 0, 1e-3 * errors, [1e-6 * (abs(float(best[name])) or 1) for name in record.summary.covariance]
    )
    offsets = np.vstack([0 * steps, np.diag(steps), -np.diag(steps)])
    p = best | {name: best[name] + offsets[:, [index]] for index, name in enumerate(record.summary.covariance)}
    with np.errstate(all="ignore"):
        rows = np.broadcast_to(function(p), (len(offsets), width))
        gradient = np.subtract(*np.split(rows[1:], 2)) / (2 * steps[:, None])
        used = gradient.any(axis=1)
        return rows[0], np.sqrt(
            np.einsum("in,ij,jn->n", gradient[used], covariance[np.ix_(used, used)], gradient[used])
        )


def derive(record: FitRecord, problem: Callable[[], Problem], text: str) -> Estimate:
    summary = record.summary
    expression = Expression(text, "derive")
    expression.check_names([*summary.parameters, *summary.derived])

    def function(p: Arrays) -> Array:
        if not (needed := set(expression.names) & set(summary.derived)):
            return expression(p)
        p = problem().completed(p)
        return expression({**p, **{each.name: each.function(p) for each in problem().derived() if each.name in needed}})

    (value,), (error,) = _linear(record, function, 1)
    if error == 0:
        return Estimate("", finite(value), None, description=f"= {text}", fixed=True)
    draws = None
    if record.samples:
        with np.errstate(all="ignore"):
            draws = function(_with_samples(record)).reshape(next(iter(record.samples.values())).shape)
    return Estimate("", finite(value), finite(error), description=f"= {text}", **described(draws))


def _in_pieces(function: Callable[[dict[str, Array]], Array], p: Arrays, count: int, width: int) -> Array:
    found, rows = np.empty((count, width)), max(1, _VALUES_AT_ONCE // width)
    with np.errstate(all="ignore"):
        for first in range(0, count, rows):
            found[first : first + rows] = function(
                {name: values[first : first + rows] if values.ndim else values for name, values in p.items()}
            )
    return found


def _noise_draws(term: Term, noise: NoiseRecord, p: Arrays, count: int) -> Array:
    """Factors on the part's errors, each drawn given its own parameters."""
    rng, points = np.random.default_rng(0), term.data.y.size
    if noise.kind == "stated":
        return np.ones(count)
    residuals = _in_pieces(lambda some: term.residuals(some, max(map(np.size, some.values()))), p, count, points)
    scales = np.full(count, noise.scale.value)
    if noise.student is None:
        return np.asarray(np.sqrt(np.sum(residuals**2, axis=1) / rng.chisquare(points, count)))
    for _ in range(10):  # Gibbs sampling, with Student's distribution as a mixture of normal ones.
        weights = rng.chisquare(noise.student + 1, residuals.shape) / (
            noise.student + (residuals / scales[:, None]) ** 2
        )
        scales = np.sqrt(np.sum(weights * residuals**2, axis=1) / rng.chisquare(points, count))
    return scales


def predict(
    record: FitRecord, problem: Problem, at: Mapping[str, Any], set_name: str | None
) -> tuple[dict[str, Array], list[Notice]]:
    names = [term.name for term in problem.terms]
    if set_name not in names and (problem.joint or set_name):
        raise InputError(f"Say which set to predict, with --set-name. {suggest(set_name or '', names)}")
    index = names.index(set_name) if set_name else 0
    term, noise = problem.terms[index], record.summary.each_set()[index].noise
    x, first = points_for(term.model.inputs, at), term.model.inputs[0].name

    def curve(p: Arrays) -> Array:
        return term.true_curve(problem.completed(p), x)

    value, error = _linear(record, curve, x[first].size)
    errors = np.abs(value) if term.relative else typical_errors(term.data.x[first], term.errors, x[first])
    if record.samples:
        chosen = np.random.default_rng(0).integers(next(iter(record.samples.values())).size, size=_DRAWS)
        p = _with_samples(record, chosen)
        curves = _in_pieces(curve, p, _DRAWS, value.size)
        scatter = _noise_draws(term, noise, problem.completed(p), _DRAWS) * even_deviates(_DRAWS, noise.student)
        with np.errstate(invalid="ignore"):
            bands = [np.quantile(rows, [0.025, 0.975], axis=0) for rows in (curves, curves + np.outer(scatter, errors))]
    else:
        reach = special.stdtrit(1e9 if noise.kind == "stated" else noise.dof, [[0.025], [0.975]])
        bands = [value + reach * each for each in (error, np.hypot(error, (noise.scale.value or 0) * errors))]
    columns = {**x, "value": value, "stderr": error}
    columns |= dict(zip(("low95", "high95", "new_low95", "new_high95"), np.vstack(bands), strict=True))
    own = term.of_model(term.own({name: float(each) for name, each in problem.completed(_best(record)).items()}))
    notices = term.model.notices(Situation(x, own))
    if beyond := [
        name
        for name, values in x.items()
        if values.min() < term.data.x[name].min() or values.max() > term.data.x[name].max()
    ]:
        notices.append(
            Notice(
                "extrapolated",
                f"Some values of {listing(beyond)} are outside the data. The intervals take the model as true there.",
            )
        )
    return columns, notices


def _densities(term: Term, student: float | None, p: Arrays) -> Array:
    return log_likelihoods(term, p, p[_SCALE], student)


def pointwise(record: FitRecord, problem: Problem, most: int | None = None) -> Array:
    """The log-likelihood of each point, with a row for each sample, or for `most` drawn from them."""
    count = next(iter(record.samples.values())).size
    chosen = (
        np.arange(count)
        if most is None or most >= count
        else np.random.default_rng(0).choice(count, most, replace=False)
    )
    p, found = problem.completed(_with_samples(record, chosen)), []
    for term, summary in zip(problem.terms, record.summary.each_set(), strict=True):
        scales = {_SCALE: _noise_draws(term, summary.noise, p, chosen.size)}
        found.append(_in_pieces(partial(_densities, term, problem.student), p | scales, chosen.size, term.data.y.size))
    return np.hstack(found)


def at_best(record: FitRecord, problem: Problem) -> float:
    """The log-likelihood of least squares, with each inferred scale at its most likely value."""
    p, total = problem.completed(_best(record)), 0.0
    for term, summary in zip(problem.terms, record.summary.each_set(), strict=True):
        noise, residuals = summary.noise, term.residuals(p, 1)
        scale = 1.0 if noise.kind == "stated" else (noise.scale.value or 0) * np.sqrt(noise.dof / residuals.size)
        if term.colouring is None:
            total += log_likelihoods(term, p, np.array([scale]), problem.student).sum()
        else:
            widths = scale * term.errors * np.diag(term.colouring)
            total -= 0.5 * np.sum((residuals / scale) ** 2 + np.log(2 * np.pi * widths**2))
    return float(total)


def arviz_groups(record: FitRecord, problem: Callable[[], Problem]) -> dict[str, dict[str, Any]]:
    if not record.samples:
        raise InputError("This fit has no samples. Run it again with MCMC.")
    shape = next(iter(record.samples.values())).shape

    def by_walker(draws: Array) -> Array:
        return draws.swapaxes(1, 2).reshape(shape[0] * shape[2], shape[1], *draws.shape[3:])

    groups = {"posterior": {name: by_walker(draws) for name, draws in record.samples.items()}}
    try:
        known = problem()
    except InputError:
        return groups  # A saved fit of the user's own model has only its samples.
    y = np.concatenate([term.data.y for term in known.terms])
    return groups | {
        "log_likelihood": {"y": by_walker(pointwise(record, known).reshape(*shape, -1))},
        "observed_data": {"y": y},
    }
