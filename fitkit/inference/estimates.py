"""Parameters, derived quantities and the noise, each with its uncertainty."""

from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.posterior import Posterior
from fitkit.inference.problem import Problem
from fitkit.inference.record import RELATIVE, Estimate, NoiseRecord
from fitkit.inference.sampler import mixing
from fitkit.models.declaration import Derived

# A positive parameter's standard error says nothing once it is this many times the value.
_MEANINGLESS = 3.0


def finite(number: Any) -> float | None:
    return float(number) if np.isfinite(number) else None


def standard_errors(problem: Problem, solution: Solution) -> Array:
    errors = solution.best.linear.stderr(solution.noise.scale)
    return problem.slopes(solution.best.point) * np.where(problem.logarithmic & (errors > _MEANINGLESS), np.inf, errors)


def parameter_samples(problem: Problem, posterior: Posterior | None) -> dict[str, Array]:
    if posterior is None:
        return {}
    return dict(zip(problem.names, np.moveaxis(problem.values(posterior.chains.points), -1, 0), strict=True))


def parameter_estimates(problem: Problem, solution: Solution, samples: dict[str, Array]) -> dict[str, Estimate]:
    values, errors = problem.values(solution.best.point), standard_errors(problem, solution)
    estimates = {}
    for parameter in problem.model.parameters():
        name, unit, description = parameter.name, parameter.unit or "", parameter.description
        if name in problem.fixed:
            estimates[name] = Estimate(unit, problem.fixed[name], None, description=description, fixed=True)
        else:
            index = problem.names.index(name)
            shown = problem.shown[index]
            details: dict[str, Any] = _described(samples.get(name)) | {
                "description": shown.description,
                "label": shown.name if shown.name != name else None,
                "prior": str(problem.priors[index]),
            }
            estimates[name] = Estimate(unit, float(values[index]), finite(errors[index]), **details)
    return estimates


def derived_estimates(problem: Problem, solution: Solution, posterior: Posterior | None) -> dict[str, Estimate]:
    return {derived.name: _derived(problem, solution, posterior, derived) for derived in problem.model.derived()}


def _derived(problem: Problem, solution: Solution, posterior: Posterior | None, derived: Derived) -> Estimate:
    def at(points: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.broadcast_to(derived.function(problem.named(points)), (len(points), 1))[:, 0]

    point, linear = solution.best.point, solution.best.linear
    steps = 1e-6 * np.eye(point.size)
    value, gradient = finite(at(point[None])[0]), (at(point + steps) - at(point - steps)) / 2e-6
    if not gradient.any():
        return Estimate(derived.unit, value, None, description=derived.description, fixed=True)
    blind = np.abs(linear.blind @ gradient) > 1e-4 * np.abs(linear.blind) @ np.abs(gradient)
    stderr = np.inf if blind.any() else solution.noise.scale * np.linalg.norm(gradient @ linear.pseudo_inverse)
    draws = at(posterior.flat).reshape(posterior.noise_scales.shape) if posterior else None
    return Estimate(derived.unit, value, finite(stderr), description=derived.description, **_described(draws))


def noise_record(problem: Problem, solution: Solution, posterior: Posterior | None) -> NoiseRecord:
    noise, stated = solution.noise, problem.data.u is not None
    if noise.kind == "stated":
        scale = Estimate("", 1.0, None, fixed=True)
    else:
        value = noise.scale * problem.unit_residual
        draws = posterior.noise_scales * problem.unit_residual if posterior else None
        unit = "" if stated else RELATIVE if problem.relative else problem.model.output.unit or ""
        scale = Estimate(unit, value, float(value / np.sqrt(2 * noise.dof)), **_described(draws))
    reduced = noise.cost * problem.unit_residual**2 / noise.dof if stated else None
    return NoiseRecord(noise.kind, scale, noise.dof, reduced, noise.probability)


def correlations(problem: Problem, solution: Solution, samples: dict[str, Array]) -> dict[str, dict[str, float | None]]:
    """Of the posterior or, without one, of least squares."""
    linear = solution.best.linear
    with np.errstate(all="ignore"):
        if samples:
            matrix = np.atleast_2d(np.corrcoef([draws.ravel() / np.abs(draws).max() for draws in samples.values()]))
        else:
            errors = np.where(linear.undetermined, np.nan, linear.stderr(1.0))
            matrix = linear.covariance / np.outer(errors, errors)
    rows = zip(problem.names, matrix, strict=True)
    return {name: dict(zip(problem.names, map(finite, row), strict=True)) for name, row in rows}


def _described(draws: Array | None) -> dict[str, Any]:
    if draws is None or not np.isfinite(draws).all():
        return {}
    low, median, high = map(float, np.quantile(draws, [0.025, 0.5, 0.975]))
    size = np.abs(draws).max() or 1.0
    rhat, ess = mixing(draws)
    sd = float(size * np.std(draws / size, ddof=1))
    return {"median": median, "sd": sd, "interval95": (low, high), "ess": ess, "rhat": finite(rhat)}
