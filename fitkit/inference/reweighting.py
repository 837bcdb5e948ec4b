"""Weights that depend on the fit are taken from it, and it is fitted again, until neither moves."""

import numpy as np

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.inference.descent import descend
from fitkit.inference.linear import linearise
from fitkit.inference.noise import noise_at
from fitkit.inference.objective import Objective
from fitkit.mentions import mention

_MOST_SETTLINGS = 25
_SETTLED = 3e-3
_MOST_WEIGHINGS = 30
_PLAIN_WEIGHINGS = 6
_WEIGHED = 1e-6
_FEWEST_DOF = 0.5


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
    for count in range(_MOST_SETTLINGS):
        before, objective.levels = objective.levels, np.array([term.scale for term in noise_at(objective, point).terms])
        if count > 1 and np.abs(objective.levels / before - 1).max() < _SETTLED:
            break
        point = descend(objective, point, rough=True)[0]
        linear = linearise(objective, point, expected=False)
        leverages = np.einsum("ij,ji->i", linear.jacobian, linear.pseudo_inverse)
        objective.dofs = np.array([max(np.sum(1 - leverages[rows]), 1e-3) for rows in objective.rows])
        for term, dof in zip(objective.terms, objective.dofs, strict=True):
            if dof < _FEWEST_DOF and term.data.u is None and objective.problem.joint:
                cause = f"The set {term.name} has too few points to show its own noise."
                raise InputError(cause, f"Add rows, or state it with {mention('errors')}.", code="too-few-points")
    return point
