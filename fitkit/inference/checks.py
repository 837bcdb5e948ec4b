"""Two further 95 % intervals, to set beside the covariance and the posterior."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.inference.descent import descend
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import spread
from fitkit.inference.objective import Objective
from fitkit.progress import Progress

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
    """Least-squares points for data made of the fit and its own residuals, which are drawn again within each term."""
    rng, best, found = np.random.default_rng([seed, 2]), solution.best.point, []
    makers = [_miss_maker(objective, solution, index, rng) for index in range(len(objective.terms))]
    fits = [objective.predict(term, best[None])[0] for term in objective.terms]
    for done in range(RESAMPLINGS):
        data: list[Observations] = []
        misses: list[Array] = []
        for term, fit, make in zip(objective.terms, fits, makers, strict=True):
            foretold = np.concatenate([misses[each] for each in term.link.numbers]) @ term.link.gain if term.link else 0
            misses.append(make() + foretold)
            data.append(replace(term.data, y=fit - misses[-1]))
        other = objective.with_data(data)
        # What is known from elsewhere is drawn again too, or its uncertainty would be lost.
        conditions = {name: prior.redrawn(rng) for name, prior in objective.problem.conditions.items()}
        other.problem = replace(other.problem, conditions=conditions)
        found.append(objective.sorted(descend(other, best, rough=True)[0]))
        progress("bootstrap", done + 1, RESAMPLINGS)
    return np.array(found)


def _miss_maker(objective: Objective, solution: Solution, index: int, rng: np.random.Generator) -> Callable[[], Array]:
    best, noise = solution.best.point, solution.noise.terms[index]
    term, p = objective.terms[index], objective.named(best[None])
    fit, residuals = objective.predict(term, best[None])[0], term.residuals(p, 1)[0]
    errors = np.ravel(term.errors_at(p, fit))
    pool = term.likelihood.bootstrap_pool(residuals) * np.sqrt(residuals.size / objective.dofs[index])
    if noise.kind == "stated":
        # The errors are known, so the residuals lend only their shape. Those of an exact fit have none to lend.
        shown = term.likelihood.best_scale(pool, pool.size)
        pool = term.likelihood.even_deviates(RESAMPLINGS) if noise.is_exact else pool / shown
    return lambda: errors * term.likelihood.coloured(rng.choice(pool, fit.size))
