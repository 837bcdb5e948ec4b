"""Two further 95 % intervals, to set beside the covariance and the posterior."""

from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution, descend
from fitkit.inference.linear import spread
from fitkit.inference.mcmc.sampler import Progress
from fitkit.inference.objective import Objective

RESAMPLINGS = 400
_MOST_STEPS = 30


def profile_interval(objective: Objective, solution: Solution, index: int) -> tuple[float | None, float | None]:
    """Where the cost, with the others fitted again, has risen by the 95 % point. None for an end that is open."""
    ends = (_profile_end(objective, solution, index, side) for side in (-1, 1))
    low, high = (None if end is None else float(objective.values(end)[index]) for end in ends)
    return low, high


def _profile_end(objective: Objective, solution: Solution, index: int, side: int) -> Array | None:
    """The root of the excess is nearly straight in the distance, so secant steps find the end quickly."""
    best, noise = solution.best, solution.noise
    factor, target = spread(objective, best.linear, noise.scale), np.sqrt(noise.excess95)
    follow = side * factor @ factor[index] / (factor[index] @ factor[index])
    room = abs((objective.high if side > 0 else objective.low)[index] - best.point[index])
    near, near_root, near_point, far, far_root = 0.0, 0.0, best.point, np.inf, np.inf
    distance = min(float(target * np.linalg.norm(factor[index])), room)
    for _ in range(_MOST_STEPS):
        straight = near_point.copy()
        straight[index] = best.point[index] + side * distance
        starts = np.clip([near_point + (distance - near) * follow, straight], objective.low, objective.high)
        point, cost = descend(objective, starts[objective.cost(starts).argmin()], index)
        root = np.sqrt(max(noise.excess(cost, best.cost), 0))
        if abs(root - target) < 2e-3:
            return point
        if root > target:
            far, far_root = distance, root
        elif distance >= room:
            return None
        else:
            follow = (point - near_point) / (distance - near)
            near, near_root, near_point = distance, root, point
        if np.isinf(far):
            distance = min(near * min(target / max(near_root, 1e-9) * 1.01, 4), room)
        else:
            distance = near + (far - near) * np.clip((target - near_root) / (far_root - near_root), 0.1, 0.9)
    return None if np.isinf(far) else near_point


def bootstrap(objective: Objective, solution: Solution, seed: int, progress: Progress) -> Array:
    """Least-squares points for data made of the fit and its own residuals, drawn again within each part."""
    rng, best, found = np.random.default_rng([seed, 2]), solution.best.point, []
    p, pieces = objective.named(best[None]), []
    for term, dof in zip(objective.terms, objective.dofs, strict=True):
        fit, residuals = objective.predict(term, best[None])[0], term.residuals(p, 1)[0]
        errors = np.ravel(term.errors_at(p, fit))
        # An outlier would move the mean, so Student's residuals are centred by taking both signs.
        pool = residuals - residuals.mean() if objective.problem.student is None else np.r_[residuals, -residuals]
        pieces.append((term, fit, errors, pool * np.sqrt(residuals.size / dof)))
    for done in range(RESAMPLINGS):
        progress(done, RESAMPLINGS)
        each = []
        for term, fit, errors, residuals in pieces:
            drawn = rng.choice(residuals, fit.size)
            each.append(
                replace(term.data, y=fit - errors * (drawn if term.colouring is None else term.colouring @ drawn))
            )
        other = objective.with_data(each)
        # What is known from elsewhere is drawn again too, or its uncertainty would be lost.
        other.problem = replace(
            other.problem, conditions={name: prior.redrawn(rng) for name, prior in objective.problem.conditions.items()}
        )
        found.append(objective.sorted(descend(other, best, rough=True)[0]))
    return np.array(found)
