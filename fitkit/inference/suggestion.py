"""Which further measurement would most narrow a quantity of a finished fit."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.points import assumed_units, ends_on_axis
from fitkit.data.selection import Range
from fitkit.errors import InputError, listing, suggest
from fitkit.inference.discrepancy.sites import Sites
from fitkit.inference.estimates import quantities_at
from fitkit.inference.linear import spread
from fitkit.inference.restored import Restored
from fitkit.inference.term import Term
from fitkit.mentions import mention
from fitkit.models.situation import Situation
from fitkit.schema.notice import UNQUOTABLE, Notice

_CANDIDATES = 2000
_MOST_ALONG_ONE = 200
_DIGITS = 4
_MOST_SUGGESTIONS = 5
# Suggestions are at least this share of the ranges apart.
_APART = 0.15


class Suggestion(NamedTuple):
    set_name: str
    at: dict[str, float]
    units: dict[str, str]
    uncertainty_ratio: float
    """The quote's uncertainty after the measurement, over that before it."""


def suggestions(
    fit: Restored, name: str, ranges: Mapping[str, Range], set_name: str | None
) -> tuple[list[Suggestion], list[Notice]]:
    """The best first. A variable that has no range keeps that of the data."""
    problem = fit.objective.problem
    known = [*fit.objective.names, *(each.name for each in problem.derived())]
    if name not in known:
        cause = f"{mention('quantity', value=name)}: this fit has no such fitted parameter or derived quantity."
        raise InputError(cause, suggest(name, known), code="unknown-name")
    chosen = [index for index, term in enumerate(problem.terms) if set_name in (None, term.name)]
    if not chosen:
        cause = f"{mention('set_name', value=set_name)}: this fit has no such set."
        raise InputError(cause, suggest(str(set_name), [term.name for term in problem.terms]), code="unknown-name")
    axes = {axis.name: axis for index in chosen for axis in problem.terms[index].model.inputs}
    for variable in ranges.keys() - axes.keys():
        cause = f"{mention('ranges', variable)}: this fit is a function of {listing(axes)}."
        raise InputError(cause, "Give a range of one of those.", code="unknown-name")
    found = [each for index in chosen for each in _of_term(fit, index, name, ranges)]
    if not found:
        cause = f"{problem.name} does not hold, or cannot be computed, anywhere in that range."
        raise InputError(cause, f"Move {mention('ranges')} nearer to the data.", code="model-failed")
    bare = [axes[variable] for variable, limits in ranges.items() if not limits.unit]
    best = sorted(found, key=lambda each: each.uncertainty_ratio)[:_MOST_SUGGESTIONS]
    return best, list(assumed_units(bare))


def _of_term(fit: Restored, index: int, name: str, ranges: Mapping[str, Range]) -> Iterator[Suggestion]:
    term = fit.objective.terms[index]
    x = _candidates(term, ranges)
    with np.errstate(all="ignore"):
        ratios = _ratios(fit, index, name, x)
    places, open_to_choice = Sites(x).coordinates(x), np.isfinite(ratios)
    values = {key: float(each.flat[0]) for key, each in fit.objective.named(fit.solution.best.point[None]).items()}
    # Where the data themselves are outside the model's range, that cannot tell one new point from another.
    heeds_validity = _holds(term, term.data.x, values)
    count = 0
    for row in np.argsort(ratios, kind="stable"):
        at = {variable: each[[row]] for variable, each in x.items()}
        if not open_to_choice[row] or (heeds_validity and not _holds(term, at, values)):
            continue
        units = {axis.name: axis.unit or "" for axis in term.model.inputs}
        yield Suggestion(
            term.name, {variable: float(each[0]) for variable, each in at.items()}, units, float(ratios[row])
        )
        open_to_choice &= np.linalg.norm(places - places[row], axis=1) > _APART
        if (count := count + 1) == _MOST_SUGGESTIONS:
            return


def _holds(term: Term, x: Arrays, values: Mapping[str, float]) -> bool:
    return all(notice.code not in UNQUOTABLE for notice in term.model.notices(Situation(x, term.for_model(values))))


def _candidates(term: Term, ranges: Mapping[str, Range]) -> dict[str, Array]:
    """Every combination of values along each variable, spaced both evenly and by ratio."""
    count = min(max(int(_CANDIDATES ** (1 / len(term.model.inputs))) // 2, 2), _MOST_ALONG_ONE)
    grids = []
    for axis in term.model.inputs:
        measured = term.data.x[axis.name]
        low, high = ends_on_axis(axis, ranges.get(axis.name), float(measured.min()), float(measured.max()))
        spaced = np.append(np.linspace(low, high, count), np.geomspace(low, high, count) if low > 0 else [])
        digits = _DIGITS + (int(np.log10(max(abs(low), abs(high)) / (high - low))) if high > low else 10)
        grids.append(np.unique(np.clip([float(f"{value:.{max(digits, _DIGITS)}g}") for value in spaced], low, high)))
    meshes = np.meshgrid(*grids)
    return {axis.name: mesh.ravel() for axis, mesh in zip(term.model.inputs, meshes, strict=True)}


def _ratios(fit: Restored, index: int, name: str, x: Arrays) -> Array:
    """Least squares would move the quantity by `gain` times the new point's distance from the fit."""
    objective, solution, allowance = fit.objective, fit.solution, fit.allowance
    term, linear = objective.terms[index], allowance.linear_terms[index]
    blind = bool(solution.best.linear.blind.size)
    # A direction that the data cannot see is given the width of the priors.
    directions = spread(objective, solution.best.linear, solution.noise.scale) if blind else allowance.to_coordinates
    steps = 1e-6 * np.eye(len(directions))
    around = quantities_at(objective, solution.best.point + np.vstack([steps, -steps]))[name]
    gradient = np.subtract(*np.split(around, 2)) @ directions
    if not gradient.any() or not np.isfinite(gradient).all():
        cause = f"{name} does not follow from the fitted parameters here, so no measurement would narrow it."
        raise InputError(cause, "Choose another quantity.", code="bad-value", field="quantity")
    gradient /= np.linalg.norm(gradient)
    values, slopes = fit.slopes(lambda p: term.curve(p, x), x[term.model.inputs[0].name].size, directions)
    errors = term.errors_of_new(x, values)
    noise = (linear.level * errors) ** 2 / term.likelihood.location_information
    shared = slopes @ gradient
    gain = shared / (noise + np.sum(slopes**2, axis=1))
    plain = np.maximum(1 - gain * shared, 0)
    if blind or not allowance.found:
        return np.asarray(np.sqrt(plain))
    before = gradient @ allowance.mean_square @ gradient
    distance, together = allowance.moments_of_new(index, x, slopes, errors)
    after = before - 2 * gain * (together @ gradient) + gain**2 * distance
    return np.asarray(np.sqrt(np.maximum(after, plain) / max(before, 1)))
