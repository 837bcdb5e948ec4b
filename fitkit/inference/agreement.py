"""Whether the properties of a joint fit, each fitted alone, ask for the same parameters."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.inference.descent import descend
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import linearise
from fitkit.inference.noise import noise_at
from fitkit.inference.objective import Objective
from fitkit.inference.reweighting import settle_noise
from fitkit.models.capabilities import RivalProperty
from fitkit.rounding import with_error
from fitkit.schema.notice import Notice

_BY_CHANCE = 0.001
_MANY = 1e6


class _Alone(NamedTuple):
    quantity: str
    point: Array
    covariance: Array
    """Of the coordinates. A direction that the data cannot see is left out."""
    seen: NDArray[np.bool_]
    """Whether each parameter is determined."""
    dof: float


def agreement_notices(objective: Objective, solution: Solution) -> Iterator[Notice]:
    outputs = list(dict.fromkeys(term.model.output.name for term in objective.terms))
    if (
        len(outputs) < 2
        or not objective.free
        or not any(isinstance(each.model, RivalProperty) for each in objective.terms)
    ):
        return
    fits = [found for output in outputs if (found := _fitted_alone(objective, solution, output))]
    conditions = np.isin(objective.names, list(objective.problem.conditions))
    for first, second in itertools.combinations(fits, 2):
        common = np.flatnonzero(np.logical_and(first.seen, second.seen) & ~conditions)
        if not common.size:
            continue
        gap = (first.point - second.point)[common]
        distance = gap @ np.linalg.solve((first.covariance + second.covariance)[np.ix_(common, common)], gap)
        if special.fdtrc(common.size, min(first.dof, second.dof, _MANY), distance / common.size) < _BY_CHANCE:
            yield Notice.of(
                "laboratories-disagree",
                f"The properties disagree, and want different parameters: {_values(objective, first, common)}, but "
                f"{_values(objective, second, common)}. The joint values are a compromise that depends on the weights.",
                "Quote each property's own parameters, and say which data they are from.",
            )


def _fitted_alone(objective: Objective, solution: Solution, output: str) -> _Alone | None:
    """None if its points are too few."""
    kept = [slice(None) if term.model.output.name == output else slice(0) for term in objective.terms]
    alone = objective.with_data([term.data.subset(each) for term, each in zip(objective.terms, kept, strict=True)])
    if alone.dof < 1:
        return None
    with np.errstate(all="ignore"):
        try:
            point = descend(alone, settle_noise(alone, solution.best.point))[0]
        except InputError:
            return None
        linear, noise = linearise(alone, point), noise_at(alone, point)
    return _Alone(output, point, noise.scale**2 * linear.covariance, linear.stderr(noise.scale) < 1, noise.dof)


def _values(objective: Objective, fit: _Alone, common: NDArray[np.intp]) -> str:
    values, errors = objective.values(fit.point), objective.slopes(fit.point) * np.sqrt(np.diag(fit.covariance))
    texts = (
        f"{objective.names[index]} = {with_error(values[index], errors[index])} {objective.free[index].unit or ''}"
        for index in common
    )
    return f"{fit.quantity} alone gives {' and '.join(text.rstrip() for text in texts)}"
