"""Parameters, derived quantities and the noise, each with its uncertainty."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from fitkit.arrays import Array
from fitkit.inference.least_squares import Solution
from fitkit.inference.linear import Linearisation
from fitkit.inference.mcmc.posterior import Posterior
from fitkit.inference.mcmc.sampler import mixing
from fitkit.inference.objective import Objective
from fitkit.inference.priors import Prior
from fitkit.inference.quantiles import quantiles
from fitkit.models.declaration import Derived
from fitkit.schema.fit import RELATIVE, Estimate, Matrix, NoiseRecord

# A positive parameter's standard error says nothing once it is this many times the value.
_MEANINGLESS = 3.0


def finite(number: Any) -> float | None:
    return float(number) if math.isfinite(number) else None


def standard_errors(objective: Objective, solution: Solution) -> Array:
    errors = solution.best.linear.stderr(solution.noise.scale)
    return objective.slopes(solution.best.point) * np.where(
        objective.logarithmic & (errors > _MEANINGLESS), np.inf, errors
    )


def parameter_samples(objective: Objective, posterior: Posterior | None) -> dict[str, Array]:
    if posterior is None:
        return {}
    return dict(zip(objective.names, np.moveaxis(objective.values(posterior.chains.points), -1, 0), strict=True))


def parameter_estimates(
    objective: Objective, solution: Solution, posterior: Posterior | None, open_sides: dict[str, list[str]]
) -> dict[str, Estimate]:
    values, errors = objective.values(solution.best.point), standard_errors(objective, solution)
    samples, estimates = parameter_samples(objective, posterior), {}
    for parameter in objective.problem.parameters:
        name, unit, description = parameter.name, parameter.unit or "", parameter.description
        if name in objective.fixed:
            estimates[name] = Estimate(unit, objective.fixed[name], None, description=description, fixed=True)
        else:
            index = objective.names.index(name)
            shown = objective.shown[index]
            details: dict[str, Any] = described(
                samples.get(name), posterior.chains.mixed[index] if posterior else None
            ) | {
                "description": shown.description,
                "label": shown.name if shown.name != name else None,
                "prior": str(objective.priors[index]),
                "open": open_sides[name],
            }
            if posterior and not posterior.chains.converged and "interval95" in details:
                details["interval95"] = _out_to_prior(details["interval95"], objective.priors[index], open_sides[name])
            estimates[name] = Estimate(unit, float(values[index]), finite(errors[index]), **details)
    return estimates


def _out_to_prior(interval: tuple[float, float], prior: Prior, open_sides: list[str]) -> tuple[float, float]:
    """Walkers that have not run the length of an open ridge would make it look short."""
    low, high = interval
    if "lower" in open_sides and np.isfinite(prior.low):
        low = float(prior.low)
    if "upper" in open_sides and np.isfinite(prior.high):
        high = float(prior.high)
    return low, high


def quantities_at(objective: Objective, points: Array, derived: Iterable[Derived] | None = None) -> dict[str, Array]:
    """Each fitted parameter and derived quantity, for each point."""
    p = objective.named(points)
    with np.errstate(all="ignore"):
        found = {each.name: each.function(p) for each in (objective.problem.derived() if derived is None else derived)}
    found = {name: p[name] for name in objective.names} | found
    return {name: np.broadcast_to(values, (len(points), 1))[:, 0] for name, values in found.items()}


def linear_parts(
    objective: Objective, point: Array, linear: Linearisation, scale: float, derived: Iterable[Derived] | None = None
) -> tuple[dict[str, float], dict[str, Array]]:
    """Each quantity's value, and a row whose product with another's is their covariance.

    The row of a quantity that the data leave open is infinite.
    """
    steps, values, rows = 1e-6 * np.eye(point.size), {}, {}
    for name, found in quantities_at(objective, np.vstack([point, point + steps, point - steps]), derived).items():
        with np.errstate(all="ignore"):
            gradient = np.subtract(*np.split(found[1:], 2)) / 2e-6
            blind = np.abs(linear.blind @ gradient) > 1e-4 * np.abs(linear.blind) @ np.abs(gradient)
            lost = linear.undetermined[objective.names.index(name)] if name in objective.names else blind.any()
            values[name] = float(found[0])
            rows[name] = scale * gradient @ linear.pseudo_inverse + (np.inf if lost else 0)
    return values, rows


def derived_estimates(objective: Objective, solution: Solution, posterior: Posterior | None) -> dict[str, Estimate]:
    derived, estimates = objective.problem.derived(), {}
    values, rows = linear_parts(objective, solution.best.point, solution.best.linear, solution.noise.scale, derived)
    draws = quantities_at(objective, posterior.flat, derived) if posterior else {}
    for each in derived:
        value, row = finite(values[each.name]), rows[each.name]
        if not row.any():
            estimates[each.name] = Estimate(each.unit, value, None, description=each.description, fixed=True)
        else:
            details = described(draws[each.name].reshape(posterior.chains.log_density.shape) if posterior else None)
            estimates[each.name] = Estimate(
                each.unit,
                value,
                finite(np.hypot.reduce(row)),
                description=each.description,
                leading=each.leading,
                **details,
            )
    return estimates


def noise_record(objective: Objective, solution: Solution, posterior: Posterior | None, index: int) -> NoiseRecord:
    term, noise, size = objective.terms[index], solution.noise.terms[index], float(objective.sizes[index])
    if noise.kind == "stated":
        scale = Estimate("", 1.0, None, fixed=True)
    else:
        value, draws = noise.scale * size, posterior.noise_scales[index] * size if posterior else None
        unit = RELATIVE if term.relative else term.model.output.unit or ""
        error = value * (noise.spread or 1 / np.sqrt(2 * noise.dof))
        scale = Estimate("" if noise.kind == "scaled" else unit, value, float(error), **described(draws))
    return NoiseRecord(
        noise.kind,
        scale,
        max(round(noise.dof), 1),
        noise.reduced_chi_square,
        noise.probability,
        uncertain_variables=list(term.data.u_x),
        **term.likelihood.recorded(),
    )


def covariance(objective: Objective, solution: Solution) -> Matrix:
    """The covariance of least squares."""
    linear = solution.best.linear
    with np.errstate(all="ignore"):
        scales = np.where(linear.undetermined, np.nan, solution.noise.scale * objective.slopes(solution.best.point))
        return by_names(objective, linear.covariance * np.outer(scales, scales))


def by_names(objective: Objective, matrix: Array) -> Matrix:
    rows = zip(objective.names, matrix, strict=True)
    return {name: dict(zip(objective.names, map(finite, row), strict=True)) for name, row in rows}


def correlations(objective: Objective, solution: Solution, samples: dict[str, Array]) -> Matrix:
    """They are the posterior's or, without one, those of least squares."""
    linear = solution.best.linear
    with np.errstate(all="ignore"):
        if samples:
            matrix = np.atleast_2d(np.corrcoef([draws.ravel() / np.abs(draws).max() for draws in samples.values()]))
        else:
            errors = np.where(linear.undetermined, np.nan, linear.stderr(1.0))
            matrix = linear.covariance / np.outer(errors, errors)
    return by_names(objective, matrix)


def described(draws: Array | None, mixed: tuple[float, float] | None = None) -> dict[str, Any]:
    """The posterior's keys of an Estimate. `mixed` is R-hat and the effective size, if they are known already."""
    if draws is None or not np.isfinite(draws).all():
        return {}
    low, median, high = map(float, quantiles(draws.ravel(), [0.025, 0.5, 0.975]))
    size = np.abs(draws).max() or 1.0
    rhat, ess = mixed or mixing(draws)
    sd = float(size * np.std(draws / size, ddof=1))
    return {"median": median, "sd": sd, "interval95": (low, high), "ess": ess, "rhat": finite(rhat)}
