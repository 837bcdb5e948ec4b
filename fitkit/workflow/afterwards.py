"""What is worked out from a finished fit, saved or not: derived quantities, predictions and likelihoods."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.errors import InputError, listing, suggest
from fitkit.flags import Flag
from fitkit.inference.estimates import described, finite
from fitkit.inference.part import Part
from fitkit.inference.pointwise import log_likelihoods
from fitkit.inference.prediction import even_deviates, typical_errors
from fitkit.inference.record import Estimate, NoiseRecord, Record
from fitkit.inference.setup import Setup
from fitkit.models.declaration import Arrays, Situation
from fitkit.models.expressions import Expression
from fitkit.workflow import storage
from fitkit.workflow.assembly import assemble
from fitkit.workflow.evaluation import points_for
from fitkit.workflow.recipe import locate
from fitkit.workflow.repeat import check_unchanged

_DRAWS = 4000
_SCALE = "noise scale"
_VALUES_AT_ONCE = 50_000


def saved_setup(folder: Path) -> Setup:
    if not (folder / storage.RECIPE).is_file():
        raise InputError(
            f"{folder} has no recipe, as after a fit of your own lmfit model. Use the Result that the fit returned."
        )
    recipe, data = locate(folder)
    assembly = assemble(recipe, recipe.inputs(data))
    for entry, sheet in zip((recipe, *recipe.also), assembly.opened, strict=True):
        check_unchanged(entry, sheet.document)
    return assembly.setup


def _best(record: Record) -> dict[str, Array]:
    return {name: np.asarray(each.value, dtype=float) for name, each in record.summary.parameters.items()}


def _covariance(record: Record) -> Array:
    rows = record.summary.covariance.values()
    return np.array([list(row.values()) for row in rows], dtype=float).reshape(len(rows), len(rows))


def _with_samples(record: Record, chosen: Any = slice(None)) -> dict[str, Array]:
    return _best(record) | {name: draws.reshape(-1, 1)[chosen] for name, draws in record.samples.items()}


def _linear(record: Record, function: Callable[[Arrays], Array], width: int) -> tuple[Array, Array]:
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


def derive(record: Record, setup: Callable[[], Setup], text: str) -> Estimate:
    summary = record.summary
    expression = Expression(text, [*summary.parameters, *summary.derived], "derive")

    def function(p: Arrays) -> Array:
        if not (needed := expression.names & set(summary.derived)):
            return expression(p)
        p = setup().completed(p)
        return expression({**p, **{each.name: each.function(p) for each in setup().derived() if each.name in needed}})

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


def _noise_draws(part: Part, noise: NoiseRecord, p: Arrays, count: int) -> Array:
    """Factors on the part's errors, each drawn given its own parameters."""
    rng, points = np.random.default_rng(0), part.data.y.size
    if noise.kind == "stated":
        return np.ones(count)
    residuals = _in_pieces(lambda some: part.residuals(some, max(map(np.size, some.values()))), p, count, points)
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
    record: Record, setup: Setup, at: Mapping[str, Any], set_name: str | None
) -> tuple[dict[str, Array], list[Flag]]:
    names = [part.name for part in setup.parts]
    if set_name not in names and (setup.joint or set_name):
        raise InputError(f"Say which set to predict, with --set-name. {suggest(set_name or '', names)}")
    index = names.index(set_name) if set_name else 0
    part, noise = setup.parts[index], record.summary.each_set()[index].noise
    x, first = points_for(part.model.inputs, at), part.model.inputs[0].name

    def curve(p: Arrays) -> Array:
        return part.true_curve(setup.completed(p), x)

    value, error = _linear(record, curve, x[first].size)
    errors = np.abs(value) if part.relative else typical_errors(part.data.x[first], part.errors, x[first])
    if record.samples:
        chosen = np.random.default_rng(0).integers(next(iter(record.samples.values())).size, size=_DRAWS)
        p = _with_samples(record, chosen)
        curves = _in_pieces(curve, p, _DRAWS, value.size)
        scatter = _noise_draws(part, noise, setup.completed(p), _DRAWS) * even_deviates(_DRAWS, noise.student)
        with np.errstate(invalid="ignore"):
            bands = [np.quantile(rows, [0.025, 0.975], axis=0) for rows in (curves, curves + np.outer(scatter, errors))]
    else:
        reach = special.stdtrit(1e9 if noise.kind == "stated" else noise.dof, [[0.025], [0.975]])
        bands = [value + reach * each for each in (error, np.hypot(error, (noise.scale.value or 0) * errors))]
    columns = {**x, "value": value, "stderr": error}
    columns |= dict(zip(("low95", "high95", "new_low95", "new_high95"), np.vstack(bands), strict=True))
    own = part.of_model(part.own({name: float(each) for name, each in setup.completed(_best(record)).items()}))
    flags = part.model.flags(Situation(x, own))
    if beyond := [
        name
        for name, values in x.items()
        if values.min() < part.data.x[name].min() or values.max() > part.data.x[name].max()
    ]:
        flags.append(
            Flag(
                "extrapolated",
                f"Some values of {listing(beyond)} are outside the data. The intervals take the model as true there.",
            )
        )
    return columns, flags


def _densities(part: Part, student: float | None, p: Arrays) -> Array:
    return log_likelihoods(part, p, p[_SCALE], student)


def pointwise(record: Record, setup: Setup, most: int | None = None) -> Array:
    """The log-likelihood of each point, with a row for each sample, or for `most` drawn from them."""
    count = next(iter(record.samples.values())).size
    chosen = (
        np.arange(count)
        if most is None or most >= count
        else np.random.default_rng(0).choice(count, most, replace=False)
    )
    p, found = setup.completed(_with_samples(record, chosen)), []
    for part, summary in zip(setup.parts, record.summary.each_set(), strict=True):
        scales = {_SCALE: _noise_draws(part, summary.noise, p, chosen.size)}
        found.append(_in_pieces(partial(_densities, part, setup.student), p | scales, chosen.size, part.data.y.size))
    return np.hstack(found)


def at_best(record: Record, setup: Setup) -> float:
    """The log-likelihood of least squares, with each inferred scale at its most likely value."""
    p, total = setup.completed(_best(record)), 0.0
    for part, summary in zip(setup.parts, record.summary.each_set(), strict=True):
        noise, residuals = summary.noise, part.residuals(p, 1)
        scale = 1.0 if noise.kind == "stated" else (noise.scale.value or 0) * np.sqrt(noise.dof / residuals.size)
        if part.colouring is None:
            total += log_likelihoods(part, p, np.array([scale]), setup.student).sum()
        else:
            widths = scale * part.errors * np.diag(part.colouring)
            total -= 0.5 * np.sum((residuals / scale) ** 2 + np.log(2 * np.pi * widths**2))
    return float(total)


def arviz_groups(record: Record, setup: Callable[[], Setup]) -> dict[str, dict[str, Any]]:
    if not record.samples:
        raise InputError("This fit has no samples. Run it again with MCMC.")
    shape = next(iter(record.samples.values())).shape

    def by_walker(draws: Array) -> Array:
        return draws.swapaxes(1, 2).reshape(shape[0] * shape[2], shape[1], *draws.shape[3:])

    groups = {"posterior": {name: by_walker(draws) for name, draws in record.samples.items()}}
    try:
        known = setup()
    except InputError:
        return groups  # A saved fit of the user's own model has only its samples.
    y = np.concatenate([part.data.y for part in known.parts])
    return groups | {
        "log_likelihood": {"y": by_walker(pointwise(record, known).reshape(*shape, -1))},
        "observed_data": {"y": y},
    }
