"""The one relative error that the sets of a fit to saturation share, in quadrature with their stated errors.

An equation of state misses each property by far more than it can be measured to. With a noise scale for each set, the
likeliest fit follows the largest set closely and gives up the others.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import optimize

from fitkit.arrays import Array
from fitkit.inference.likelihood.base import ROUNDING, Likelihood
from fitkit.inference.objective import Objective

_LOG_SHARES = np.log(np.geomspace(ROUNDING, 1e3, 60))
# Sets whose stated errors are too large may pull the shared error down, but not to this part of what the rest need.
_LEAST_PART = 0.1


class SetMisses(NamedTuple):
    """One set at one point of the fit, in the data's unit."""

    misses: Array
    stated: Array
    """The stated errors with those of the variables carried along, or zeros."""
    sizes: Array
    """What the shared error is a share of."""
    likelihood: Likelihood

    def weights(self, share: float) -> Array:
        """The part of each point's variance that is the shared error's."""
        return 1 / (1 + (self.stated / (share * self.sizes)) ** 2)


def misses_at(objective: Objective, point: Array) -> list[SetMisses]:
    p, found = objective.named(point[None]), []
    for term in objective.terms:
        with np.errstate(all="ignore"):
            misses, errors = map(np.ravel, term.as_stated.misses_and_errors(p))
        stated = np.zeros(misses.size) if term.data.u is None else errors
        found.append(SetMisses(misses, stated, term.shared_sizes, term.likelihood))
    return found


def likeliest_share(sets: Sequence[SetMisses], dofs: Array, in_need: Sequence[bool]) -> float:
    """`in_need` tells which sets misfit, or state no errors."""
    needy = np.flatnonzero(in_need).tolist()
    of_all, of_needy = _likeliest(sets, dofs), _likeliest([sets[index] for index in needy], dofs[needy])
    return of_all if of_all > _LEAST_PART * of_needy else of_needy


def _likeliest(sets: Sequence[SetMisses], dofs: Array) -> float:
    """The likelihood is the restricted one: each set counts with the freedom that the parameters leave it."""

    def deviance(log_share: float) -> float:
        total = 0.0
        for (misses, stated, sizes, likelihood), dof in zip(sets, dofs, strict=True):
            errors = np.hypot(stated, np.exp(log_share) * sizes)
            total += likelihood.deviance(misses / errors).sum() + 2 * dof * np.log(errors).mean()
        return total

    best = int(np.argmin([deviance(each) for each in _LOG_SHARES]))
    around = _LOG_SHARES[max(best - 1, 0)], _LOG_SHARES[min(best + 1, _LOG_SHARES.size - 1)]
    return float(np.exp(optimize.minimize_scalar(deviance, bounds=around, options={"xatol": 1e-7}).x))


def share_freedom(weights: Sequence[Array], dofs: Array) -> tuple[float, float]:
    """Satterthwaite's degrees of freedom of the errors, and the relative standard error of the shared one."""
    first, second = (
        sum(dof * np.mean(each**power) for each, dof in zip(weights, dofs, strict=True)) for power in (1, 2)
    )
    return float(first**2 / second), float((2 * second) ** -0.5)
