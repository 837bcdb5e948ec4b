"""What is worked out from the record of a finished fit: derived quantities, errors and likelihoods."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.inference.estimates import described, finite
from fitkit.inference.problem import Problem, with_derived
from fitkit.inference.quotes import quoted
from fitkit.inference.term import Term
from fitkit.models.expressions import Expression
from fitkit.schema.fit import Estimate, FitRecord, Matrix, NoiseRecord, Summary

# It travels among the parameters, under a name that none of them can have.
_SCALE = "noise scale"
_VALUES_AT_ONCE = 50_000


def derive(record: FitRecord, problem: Callable[[], Problem], expression: Expression) -> Estimate:
    """The Problem is asked for only if the expression names a derived quantity."""
    summary, description = record.summary, f"= {expression.text}"
    expression.check_names([*summary.parameters, *summary.derived])

    def function(p: Arrays) -> Array:
        if summary.derived.keys().isdisjoint(expression.names):
            return expression(p)
        return with_derived(expression, problem().derived(), problem().with_tied(p))

    (value,), (error,) = value_and_error(record, function, 1)
    if error == 0:
        return Estimate("", finite(value), None, description=description, fixed=True)
    draws = None
    if record.samples:
        with np.errstate(all="ignore"):
            draws = function(sampled(record)).reshape(sample_shape(record))
    estimate = Estimate("", finite(value), finite(error), description=description, **described(draws))
    widened = value_and_error(record, function, 1, summary.quote_covariance)[1][0] if summary.quote_covariance else None
    return quoted(estimate, summary.dof, widened, summary.discrepancy_dof or summary.dof)


def shared_error_of(summary: Summary, problem: Problem) -> float | None:
    """The relative error that the sets of a finished fit shared, if they did."""
    return summary.noise.scale.value if problem.may_share_error and summary.noise.kind == "inferred" else None


def _as_fitted(record: FitRecord, problem: Problem) -> Problem:
    """With the errors that its terms ended with."""
    problem = problem.sharing(shared_error_of(record.summary, problem))
    return problem.weighted_at(problem.with_tied(best_values(record)))


def pointwise_log_likelihoods(record: FitRecord, problem: Problem, most: int | None = None) -> Array:
    """That of each point, with a row for each sample, or for `most` that are drawn from them."""
    count = int(np.prod(sample_shape(record)))
    chosen = np.arange(count)
    if most is not None and most < count:
        chosen = np.random.default_rng(0).choice(count, most, replace=False)
    problem = _as_fitted(record, problem)
    p, found = problem.with_tied(sampled(record, chosen)), []
    for term, summary in zip(problem.terms, record.summary.each_set(), strict=True):
        scales = {_SCALE: noise_draws(term, summary.noise, p, chosen.size)[:, None]}
        found.append(in_pieces(partial(_log_densities, term), p | scales, chosen.size, term.data.y.size))
    return np.hstack(found)


def _log_densities(term: Term, p: Arrays) -> Array:
    misses, errors = term.misses_and_errors(p)
    return term.likelihood.pointwise(misses, p[_SCALE] * errors)


def best_log_likelihood(record: FitRecord, problem: Problem) -> float:
    """That of least squares, with each inferred scale at its most likely value."""
    p, total = problem.with_tied(best_values(record)), 0.0
    for term, summary in zip(_as_fitted(record, problem).terms, record.summary.each_set(), strict=True):
        noise, scale = summary.noise, 1.0
        if term.shared_error is not None:
            scale = term.shared_error * np.sqrt(noise.dof / (noise.dof + len(record.summary.covariance)))
        elif noise.kind != "stated":
            scale = (noise.scale.value or 0) * np.sqrt(noise.dof / term.data.y.size)
        with np.errstate(all="ignore"):
            misses, errors = term.misses_and_errors(p)
            total += term.likelihood.total(np.ravel(misses), scale * np.ravel(errors))
    return total


def parameter_count(record: FitRecord, problem: Problem) -> int:
    """An information criterion counts an inferred noise as a parameter, but not an uncertain condition."""
    summary = record.summary
    return len(summary.covariance) - len(problem.conditions) + (summary.noise.kind != "stated")


def bic(record: FitRecord, problem: Problem) -> float:
    penalty = parameter_count(record, problem) * np.log(record.summary.n_points)
    return float(penalty - 2 * best_log_likelihood(record, problem))


def arviz_groups(record: FitRecord, problem: Problem | None) -> dict[str, dict[str, Any]]:
    """Without the Problem, as where the model is not installed, there is only the posterior."""
    ensembles, steps, walkers = shape = sample_shape(record)

    def by_walker(draws: Array) -> Array:
        return draws.swapaxes(1, 2).reshape(ensembles * walkers, steps, *draws.shape[3:])

    groups = {"posterior": {name: by_walker(draws) for name, draws in record.samples.items()}}
    if problem is not None:
        groups["log_likelihood"] = {"y": by_walker(pointwise_log_likelihoods(record, problem).reshape(*shape, -1))}
        groups["observed_data"] = {"y": np.concatenate([term.data.y for term in problem.terms])}
    return groups


def sample_shape(record: FitRecord) -> tuple[int, ...]:
    return tuple(next(iter(record.samples.values())).shape)


def best_values(record: FitRecord) -> dict[str, Array]:
    return {name: np.asarray(each.value, dtype=float) for name, each in record.summary.parameters.items()}


def fitted_values(record: FitRecord, problem: Problem) -> dict[str, float]:
    """Every parameter's least-squares value, the tied ones included."""
    return {name: float(value) for name, value in problem.with_tied(best_values(record)).items()}


def sampled(record: FitRecord, chosen: Any = slice(None)) -> dict[str, Array]:
    """Every parameter, with a row for each of the chosen samples."""
    return best_values(record) | {name: draws.reshape(-1, 1)[chosen] for name, draws in record.samples.items()}


def value_and_error(
    record: FitRecord, function: Callable[[Arrays], Array], width: int, by_names: Matrix | None = None
) -> tuple[Array, Array]:
    """A function's values at the least-squares parameters, and their errors: by default the standard ones."""
    best, names = best_values(record), list(record.summary.covariance)
    rows = [list(row.values()) for row in (by_names or record.summary.covariance).values()]
    covariance = np.array(rows, dtype=float).reshape(len(names), len(names))
    errors = np.sqrt(np.diag(covariance))
    sizes = np.array([abs(float(best[name])) for name in names])
    # As long as the curvature allows, to ride over a model that rounds its output.
    steps = np.where(errors > 0, np.minimum(0.1 * errors, 1e-3 * np.fmax(sizes, errors)), 1e-6 * (sizes + (sizes == 0)))
    offsets = np.vstack([0 * steps, np.diag(steps), -np.diag(steps)])
    p = best | {name: best[name] + offsets[:, [index]] for index, name in enumerate(names)}
    with np.errstate(all="ignore"):
        values = np.broadcast_to(function(p), (len(offsets), width))
        gradient = np.subtract(*np.split(values[1:], 2)) / (2 * steps[:, None])
        used = gradient.any(axis=1)
        variances = np.einsum("in,ij,jn->n", gradient[used], covariance[np.ix_(used, used)], gradient[used])
        return values[0], np.sqrt(variances)


def in_pieces(function: Callable[[dict[str, Array]], Array], p: Arrays, count: int, width: int) -> Array:
    """`function` of a few of the `count` sets of parameters at a time, so that memory stays flat."""
    found, rows = np.empty((count, width)), max(1, _VALUES_AT_ONCE // width)
    with np.errstate(all="ignore"):
        for first in range(0, count, rows):
            some = {name: values[first : first + rows] if values.ndim else values for name, values in p.items()}
            found[first : first + rows] = function(some)
    return found


def noise_draws(term: Term, noise: NoiseRecord, p: Arrays, count: int) -> Array:
    """A factor on the term's errors for each set of parameters, drawn given that set."""
    if noise.kind == "stated":
        return np.ones(count)
    if term.shared_error is not None:
        # It rests on all the terms, and hardly depends on the parameters.
        return term.shared_error * np.sqrt(noise.dof / np.random.default_rng(0).chisquare(noise.dof, count))

    def residuals(some: Arrays) -> Array:
        return term.residuals(some, max(map(np.size, some.values())))

    whitened = in_pieces(residuals, p, count, term.data.y.size)
    return term.likelihood.draw_scales(whitened, noise.scale.value or 0, np.random.default_rng(0))
