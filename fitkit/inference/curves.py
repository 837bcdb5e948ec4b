"""The fitted points, and the curve through them with its credible and predictive bands."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from msgspec.structs import replace

from fitkit.arrays import Array, Arrays, as_arrays
from fitkit.inference.estimates import finite
from fitkit.inference.least_squares import Solution
from fitkit.inference.mcmc.posterior import Posterior
from fitkit.inference.objective import Objective
from fitkit.inference.quantiles import quantiles
from fitkit.inference.term import Term, typical_errors
from fitkit.inference.transformed_term import TransformedTerm
from fitkit.models.diagrams import Diagram, View
from fitkit.models.situation import Situation
from fitkit.schema.fit import Curve, Numbers, Plot, Points

_GRID = 100
_MOST_SERIES = 12
# Values of a second variable this close, relatively, make one series.
_SAME_SERIES = 0.002
_DRAWS = 1000


def point_errors(objective: Objective, solution: Solution, index: int) -> Array:
    """Each point's standard error: as stated, with the variables' carried along, or else as inferred."""
    term, best = objective.terms[index], solution.best.point[None]
    if term.data.u is None:
        return np.asarray(solution.noise.terms[index].scale * objective.sizes[index] * term.errors)
    return np.ravel(term.as_stated.errors_at(objective.named(best), objective.predict(term, best)))


def fitted_points(
    objective: Objective, solution: Solution, posterior: Posterior | None, index: int, situation: Situation
) -> Points:
    term = objective.terms[index]
    data, model, series = term.data, term.model, _series(term)
    fit, errors = objective.predict(term, solution.best.point[None])[0], point_errors(objective, solution, index)
    draws = _draws(objective, solution, posterior, index)
    grids = {label: _grid(term, chosen) for label, chosen in series.items()}
    groups = list(data.groups)
    if len(series) > 1:
        groups = np.select(list(series.values()), [label or "" for label in series], "").tolist()
    points = Points(
        inputs=list(model.inputs),
        output=model.output,
        x={name: values.tolist() for name, values in data.x.items()},
        y=data.y.tolist(),
        stated_errors=None if data.u is None else errors.tolist(),
        fit=fit.tolist(),
        residuals=(data.y - fit).tolist(),
        normalised_residuals=(
            (-term.misses(fit) if isinstance(term, TransformedTerm) else data.y - fit) / errors
        ).tolist(),
        lines=list(data.places),
        groups=groups,
        curves=[_curve(objective, solution, term, draws, grids[label], series[label], label) for label in series],
    )
    if objective.problem.joint:
        return points
    views = {view.name: _viewed(view, points, list(grids.values())) for view in model.views()}
    with np.errstate(all="ignore"):
        plots = {each.name: _plotted(each, objective, solution, draws[0]) for each in model.diagrams(situation)}
    return replace(points, views={name: viewed for name, viewed in views.items() if viewed}, plots=plots)


def plots_of(
    diagrams: Mapping[str, Diagram], objective: Objective, solution: Solution, posterior: Posterior | None
) -> dict[str, Plot]:
    """For diagrams of the whole fit."""
    draws = _draws(objective, solution, posterior, 0)[0] if diagrams else np.empty(0)
    with np.errstate(all="ignore"):
        return {name: _plotted(each, objective, solution, draws) for name, each in diagrams.items()}


def _plotted(diagram: Diagram, objective: Objective, solution: Solution, draws: Array) -> Plot:
    marks, curves = [], []
    for trace in diagram.traces:
        if not callable(trace.y):
            marks.append(Curve(np.ravel(trace.x).tolist(), _numbers(trace.y), None, None, trace.label))
            continue
        points = np.vstack([solution.best.point, draws])
        rows = np.broadcast_to(trace.y(objective.named(points)), (len(points), trace.x.size))
        band = _band(rows[1:]) if len(draws) >= _DRAWS // 2 else None
        curves.append(Curve(trace.x.tolist(), _numbers(rows[0]), band, None, trace.label))
    return Plot(diagram.caption, diagram.x_label, diagram.y_label, marks, curves)


def _series(term: Term) -> dict[str | None, Any]:
    """The points that share a curve: all of them, or those at one value of a second variable, such as isotherms."""
    inputs, x = term.model.inputs, term.data.x
    if len(inputs) == 1:
        return {None: np.ones(term.data.y.size, dtype=bool)}
    if len(inputs) > 2:
        return {}
    values = x[inputs[1].name]
    levels = np.unique(values)
    clusters = np.split(levels, np.flatnonzero(np.diff(levels) > _SAME_SERIES * np.abs(levels[1:])) + 1)
    wide = any(np.ptp(cluster) > 2 * _SAME_SERIES * np.abs(cluster).max() for cluster in clusters)
    if len(clusters) > min(_MOST_SERIES, values.size // 2) or wide:
        return {}
    return {f"{cluster.mean():.5g} {inputs[1].unit or ''}".rstrip(): np.isin(values, cluster) for cluster in clusters}


def _grid(term: Term, chosen: Any) -> Arrays:
    first, *others = (axis.name for axis in term.model.inputs)
    x, count = term.data.x[first][chosen], _GRID // 2
    # Both spacings, so that the curve is smooth on either kind of axis.
    crowded = np.geomspace(x.min(), x.max(), count) if x.min() > 0 else np.linspace(x.min(), x.max(), 3 * count)
    grid = np.union1d(np.linspace(x.min(), x.max(), count), crowded)
    return {first: grid, **{name: np.full(grid.size, term.data.x[name][chosen].mean()) for name in others}}


def _curve(
    objective: Objective,
    solution: Solution,
    term: Term,
    draws: tuple[Array, Array],
    grid: Arrays,
    chosen: Any,
    label: str | None,
) -> Curve:
    name, (points, scales) = term.model.inputs[0].name, draws
    rows = objective.batched(
        lambda p, _: term.curve(p, grid), np.vstack([solution.best.point, points]), grid[name].size
    )
    fit, curves = rows[0], rows[1:]
    if len(points) < _DRAWS // 2:
        return Curve(grid[name].tolist(), _numbers(fit), None, None, label)
    errors = typical_errors(term.data.x[name][chosen], term.errors[chosen], grid[name])
    if term.model.shares_relative_error or isinstance(term, TransformedTerm):
        errors = term.errors_of_new(grid, fit)  # A vapour pressure changes too fast for a mean over its neighbours.
    new_data = curves + np.outer(scales * term.likelihood.even_deviates(len(points)), errors)
    return Curve(grid[name].tolist(), _numbers(fit), _band(curves), _band(new_data), label)


def _viewed(view: View, points: Points, grids: list[Arrays]) -> Points | None:
    """The points and curves in a view's coordinates; None unless every point has them."""

    def at(x: Mapping[str, Any], y: Any) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            return view.coordinates(as_arrays(x), np.array(y, dtype=float))

    def curve(grid: Arrays, original: Curve) -> Curve:
        across, fit = at(grid, original.fit)
        kept = np.isfinite(across)
        bands = [
            band and (_numbers(at(grid, band[0])[1][kept]), _numbers(at(grid, band[1])[1][kept]))
            for band in (original.credible, original.predictive)
        ]
        return Curve(across[kept].tolist(), _numbers(fit[kept]), bands[0], bands[1], original.group)

    (across, y), fit = at(points.x, points.y), at(points.x, points.fit)[1]
    errors = np.abs(at(points.x, np.add(points.y, points.stated_errors or 0))[1] - y)
    if not np.isfinite([across, y, fit, errors]).all():
        return None
    return replace(
        points,
        inputs=[view.x],
        output=view.y,
        caption=view.caption,
        x={view.x.name: across.tolist()},
        y=y.tolist(),
        stated_errors=errors.tolist() if points.stated_errors else None,
        fit=fit.tolist(),
        residuals=(y - fit).tolist(),
        curves=[curve(grid, original) for grid, original in zip(grids, points.curves, strict=True)],
    )


def _draws(objective: Objective, solution: Solution, posterior: Posterior | None, index: int) -> tuple[Array, Array]:
    """Parameters, and factors on a term's errors: from the posterior, or else from the covariance if that is of use."""
    rng, size = np.random.default_rng(0), objective.sizes[index]
    if posterior:
        chosen = rng.integers(len(posterior.flat), size=_DRAWS)
        scales = size * posterior.noise_scales[index].ravel()[chosen]
        if share := (term := objective.terms[index]).shared_error:
            # The part of the errors that was stated does not vary with the shared one.
            scales = np.sqrt(share**2 + np.mean((term.shared_sizes / term.errors) ** 2) * (scales**2 - share**2))
        return posterior.flat[chosen], scales
    noise, linear = solution.noise, solution.best.linear
    widening = np.sqrt(noise.dof / rng.chisquare(noise.dof, _DRAWS)) if np.isfinite(noise.dof) else np.ones(_DRAWS)
    scales = size * noise.terms[index].scale * widening
    if not objective.free:
        return np.empty((_DRAWS, 0)), scales
    factor = np.linalg.qr(linear.pseudo_inverse.T, mode="r")
    points = solution.best.point + noise.scale * widening[:, None] * (rng.normal(size=(_DRAWS, len(factor))) @ factor)
    usable = objective.allowed(points) & ~linear.undetermined.any()
    return points[usable], scales[usable]


def _band(curves: Array) -> tuple[Numbers, Numbers]:
    with np.errstate(invalid="ignore"):
        low, high = quantiles(curves, [0.025, 0.975])
    return _numbers(low), _numbers(high)


def _numbers(values: Array) -> Numbers:
    return [finite(value) for value in np.asarray(values).tolist()]
