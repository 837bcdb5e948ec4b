"""Carries the uncertainty of several independent fits into a function of all their parameters."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.inference import recorded
from fitkit.rounding import student_reach
from fitkit.schema.fit import FitRecord

_DRAWS = 2000
_SIDES = np.array([[-1.0], [1.0]])


class Propagated(NamedTuple):
    value: Array
    stderr: Array
    low95: Array
    high95: Array
    quote_low95: Array
    quote_high95: Array


def propagated(records: Sequence[FitRecord], function: Callable[[list[Arrays]], Array], width: int) -> Propagated:
    """`function` takes the parameters of each fit, and gives `width` positive values for each set of them.

    Each fit is varied alone, by its samples or else its covariance, and the distances are added in quadrature.
    """
    best: list[Arrays] = [recorded.best_values(record) for record in records]
    with np.errstate(all="ignore"):
        value = np.ravel(function(best))
        variance, plain, quoted = np.zeros(width), np.zeros((2, width)), np.zeros((2, width))
        for index, record in enumerate(records):

            def of_one(p: Arrays, index: int = index) -> Array:
                return function([*best[:index], p, *best[index + 1 :]])

            summary, error = record.summary, recorded.value_and_error(record, of_one, width)[1]
            distances = np.ones((2, 1)) * student_reach(summary.dof) * error / value
            if record.samples:
                chosen = np.random.default_rng(0).integers(np.prod(recorded.sample_shape(record)), size=_DRAWS)
                draws = recorded.in_pieces(of_one, recorded.sampled(record, chosen), _DRAWS, width)
                distances = np.maximum(_SIDES * np.log(np.quantile(draws, [0.025, 0.975], axis=0) / value), 0)
            variance, plain = variance + error**2, plain + distances**2
            if summary.quote_covariance:
                widened = recorded.value_and_error(record, of_one, width, summary.quote_covariance)[1]
                distances = np.maximum(
                    distances, student_reach(summary.discrepancy_dof or summary.dof) * widened / value
                )
            quoted += distances**2
        ends = [value * np.exp(_SIDES * np.sqrt(each)) for each in (plain, quoted)]
    return Propagated(value, np.sqrt(variance), *ends[0], *ends[1])
