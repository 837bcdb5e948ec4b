"""Weights that depend on the fit are taken from it, and it is fitted again, until neither moves."""

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.inference.descent import descend
from fitkit.inference.linear import linearise
from fitkit.inference.noise import MISFIT_BELOW, noise_at, stated_chance
from fitkit.inference.objective import Objective
from fitkit.inference.shared_error import likeliest_share, misses_at
from fitkit.mentions import mention

_MOST_SETTLINGS = 25
_SETTLED = 3e-3
_MOST_WEIGHINGS = 30
_PLAIN_WEIGHINGS = 6
_WEIGHED = 1e-6
_FEWEST_DOF = 0.5
_MOSTLY_STATED = 0.1
_RAISE = 1.5


def settle_weights(objective: Objective, point: Array, *, rough: bool = False) -> Array:
    """For errors that follow the fit, such as relative ones. Returns where the fit ended."""
    if not any(term.follows_fit for term in objective.terms):
        return point
    for count in range(_MOST_WEIGHINGS):
        if objective.weigh_at(point) < (_SETTLED if rough else _WEIGHED):
            break
        moved = settle_noise(objective, point) if objective.needs_noise and count < _PLAIN_WEIGHINGS else point
        moved = descend(objective, moved, rough=rough)[0]
        # A gross misfit can make the weights swing to and fro, which half steps calm.
        halfway = (point + moved) / 2
        point = halfway if count >= _PLAIN_WEIGHINGS and np.isfinite(objective.cost(halfway[None])[0]) else moved
    return point


def settle_noise(objective: Objective, point: Array) -> Array:
    """Sets, restraints and outliers are weighted by the noise, which depends on the fit. Returns where that ended."""
    if objective.problem.may_share_error:
        return _settle_shared_error(objective, point)
    for count in range(_MOST_SETTLINGS):
        before, objective.levels = objective.levels, np.array([term.scale for term in noise_at(objective, point).terms])
        if count > 1 and np.abs(objective.levels / before - 1).max() < _SETTLED:
            break
        point = descend(objective, point, rough=True)[0]
        objective.dofs = dofs_at(objective, point)
        for term, dof in zip(objective.terms, objective.dofs, strict=True):
            if dof < _FEWEST_DOF and term.data.u is None and objective.problem.joint:
                cause = f"The set {term.name} has too few points to show its own noise."
                raise InputError(cause, f"Add rows, or state it with {mention('errors')}.", code="too-few-points")
    return point


def dofs_at(objective: Objective, point: Array) -> Array:
    """The degrees of freedom that the parameters leave each term."""
    linear = linearise(objective, point, expected=False)
    leverages = np.einsum("ij,ji->i", linear.jacobian, linear.pseudo_inverse)
    return np.array([max(np.sum(1 - leverages[rows]), 1e-3) for rows in objective.rows])


def _settle_shared_error(objective: Objective, point: Array) -> Array:
    for count in range(_MOST_SETTLINGS):
        before = objective.shared_error
        # Sets at the very edge of a misfit could go to and fro, so in the end an error that is shared stays so.
        error = needed_error(objective, point) or (before if count > _MOST_SETTLINGS // 2 else None)
        error = error and max(error, objective.least_shared_error)
        if count and (error == before or (error and before and abs(error / before - 1) < _SETTLED)):
            break
        point = _fitted_with(objective, point, error)
        if error and count and (given_up := _beyond_own_errors(objective, point, MISFIT_BELOW)):
            return _with_sets_regained(objective, point, given_up)
    return point


def _fitted_with(objective: Objective, point: Array, shared_error: float | None) -> Array:
    objective.share_error(shared_error)
    point = descend(objective, point, rough=True)[0]
    objective.dofs = dofs_at(objective, point)
    return point


def _beyond_own_errors(objective: Objective, point: Array, below: float) -> set[int]:
    """The sets whose errors are mostly stated ones, and that have less than this chance even with the shared one."""
    share, found = objective.shared_error or 0, set()
    for index, (own, dof) in enumerate(zip(misses_at(objective, point), objective.dofs, strict=True)):
        whole = own._replace(stated=np.hypot(own.stated, share * own.sizes))
        if own.weights(share).mean() < _MOSTLY_STATED and (stated_chance(whole, max(dof, _FEWEST_DOF)) or 0) < below:
            found.add(index)
    return found


def _with_sets_regained(objective: Objective, point: Array, given_up: set[int]) -> Array:
    """Very smooth data can make the likeliest shared error so small that the fit leaves a rougher set's error bars.

    The error is raised until those sets are within theirs again.
    """
    for _ in range(_MOST_SETTLINGS):
        objective.least_shared_error = _RAISE * (objective.shared_error or 0)
        point = _fitted_with(objective, point, objective.least_shared_error)
        if not given_up & _beyond_own_errors(objective, point, 0.5):
            break
    return point


def needed_error(objective: Objective, point: Array) -> float | None:
    """The relative error that the terms would share at this point. None if their stated errors will do."""
    sets = misses_at(objective, point)
    chances = [
        # A set that the parameters can follow exactly has no χ² to judge by.
        stated_chance(own, max(dof, _FEWEST_DOF))
        for own, dof in zip(sets, objective.dofs, strict=True)
    ]
    in_need = [chance is None or chance < MISFIT_BELOW for chance in chances]
    return likeliest_share(sets, objective.dofs, in_need) if any(in_need) else None
