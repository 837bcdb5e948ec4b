"""Warnings about the residuals, the convergence and the model's range of validity."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.flags import Flag
from fitkit.inference.estimates import standard_errors
from fitkit.inference.least_squares import Solution
from fitkit.inference.noise import judge_noise
from fitkit.inference.posterior import Posterior
from fitkit.inference.prediction import point_errors
from fitkit.inference.problem import Problem
from fitkit.inference.sampler import FEWEST_EFFECTIVE, LARGEST_RHAT
from fitkit.models.declaration import Fit, Situation, Values

_FEWEST_DOF = 3
_GROWTH = 8.0
_TREND_BELOW = 0.005


def residual_flags(problem: Problem, solution: Solution) -> Iterator[Flag]:
    noise = solution.noise
    factor = noise.scale * problem.unit_residual
    exact = noise.cost < 100 * noise.floor
    if noise.kind == "scaled":
        yield Flag(
            "misfit",
            f"The residuals are {factor:.3g} times the stated uncertainties (reduced χ² {factor**2:.3g}): the model "
            "does not describe the data to their precision, or the uncertainties are too small. All errors were "
            "widened by that factor. If the residuals show a trend, the values also depend on the range fitted.",
        )
    if noise.kind == "inferred" and exact:
        yield Flag(
            "exact-fit",
            "The data lie on the model to within rounding, as computed data do. The errors show numerical "
            "precision only. State the data's uncertainties to get real ones.",
        )
    if noise.kind != "stated" and noise.dof < _FEWEST_DOF:
        yield Flag(
            "few-points",
            f"The noise was inferred from only {noise.dof} degree(s) of freedom, so the standard errors are themselves "
            "very uncertain. Quote the 95 % interval, or add points.",
        )
    if noise.kind != "stated" and not exact and _trend_probability(problem, solution) < _TREND_BELOW:
        yield Flag(
            "structured-residuals",
            "Neighbouring residuals lean the same way, so the model misses part of the curve's shape. The errors "
            "assume independent scatter and are too small. See how far the values move with --range, or try "
            "another model.",
        )
    if (
        noise.kind == "inferred"
        and not exact
        and not problem.relative
        and _growth_evidence(problem, solution) > _GROWTH
    ):
        yield Flag(
            "uneven-noise",
            "The residuals grow with the values, but one size of noise was inferred for all points, so the errors are "
            f"not reliable. State uncertainties; a column 'u_{problem.model.output.name} (%)' gives relative ones.",
        )


def _growth_evidence(problem: Problem, solution: Solution) -> float:
    """Twice the gain in log-likelihood if the noise rose with the fitted value, or with its square root."""
    fit, jacobian = problem.predict(solution.best.point[None])[0], solution.best.linear.jacobian[: problem.data.y.size]
    if not (fit != 0).all():
        return 0.0
    residuals = (fit - problem.data.y) * problem.weights

    def deviance(power: float) -> float:
        scale = np.abs(fit / np.abs(fit).max()) ** power
        design, target = jacobian / scale[:, None], residuals / scale
        left = target - design @ np.linalg.lstsq(design, target, rcond=None)[0]
        # Restricted likelihood, which allows for what the parameters absorb.
        absorbed = np.linalg.slogdet(design.T @ design + 1e-300 * np.eye(design.shape[1]))[1]
        return float(problem.dof * np.log(left @ left) + 2 * np.log(scale).sum() + absorbed)

    with np.errstate(all="ignore"):
        return deviance(0) - min(deviance(0.5), deviance(1))


def _trend_probability(problem: Problem, solution: Solution) -> float:
    """Von Neumann's test along the first variable."""
    x = np.array(list(problem.data.x.values()))
    residuals = problem.data_residuals(solution.best.point[None])[0][np.lexsort(x)]
    count = residuals.size
    if count < 6:
        return 1.0
    ratio = np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2)
    # A beta distribution with the ratio's exact mean and variance.
    shape = ((count**2 - 1) / (count - 2) - 1) / 2
    return float(special.betainc(shape, shape, ratio / 4))


def convergence_flags(solution: Solution, posterior: Posterior | None, *, improper: bool) -> Iterator[Flag]:
    if not solution.converged:
        yield Flag(
            "not-converged",
            "Least squares was still improving when it stopped, so the values are not an optimum. Give --start, or "
            "fix a parameter with --set.",
        )
    if improper:
        yield Flag(
            "not-converged",
            "There is no posterior to sample: neither the data nor the priors limit some parameters. Fix one of "
            "them, or give each a prior.",
        )
    if posterior and not (chains := posterior.chains).converged:
        stuck = f", and {chains.stuck} walker(s) were stuck" if chains.stuck else ""
        yield Flag(
            "not-converged",
            f"The sampler did not converge: R-hat is {chains.rhat:.3f} (it must be below {LARGEST_RHAT}), with "
            f"{chains.ess:.0f} effective samples (at least {FEWEST_EFFECTIVE}){stuck}. Do not quote the posterior. "
            "Raise --max-steps, or narrow the problem with --set or --prior.",
        )


def situation_of(problem: Problem, solution: Solution) -> Situation:
    """The fit, as its model is shown it."""
    point, linear, count = solution.best.point, solution.best.linear, problem.data.y.size
    jacobian, inverse = linear.jacobian[:count], linear.pseudo_inverse[:, :count]

    def named(numbers: Array) -> Values:
        return dict(zip(problem.names, map(float, numbers), strict=True))

    def shift(change: Array) -> Values:
        return named(-problem.slopes(point) * (inverse @ (change * problem.weights)))

    errors, stated = point_errors(problem, solution), problem.data.u is not None

    def errors_with(change: Array) -> Array:
        if stated:
            return errors
        residuals = problem.data_residuals(point[None])[0] + change * problem.weights
        residuals -= jacobian @ (inverse @ residuals)
        return judge_noise(problem, float(residuals @ residuals)).scale / problem.weights

    fit = Fit(
        problem.data.y,
        problem.data.places,
        errors,
        stated,
        named(standard_errors(problem, solution)),
        shift,
        errors_with,
    )
    return Situation(problem.data.x, problem.fixed | named(problem.values(point)), fit)


def prior_flags(problem: Problem, solution: Solution) -> Iterator[Flag]:
    values, errors = problem.values(solution.best.point), standard_errors(problem, solution)
    for name, prior, value, error in zip(problem.names, problem.priors, values, errors, strict=True):
        if prior.centre is None:
            continue
        distance, error = (
            (np.log(value / prior.centre), error / value) if prior.logarithmic else (value - prior.centre, error)
        )
        if (tension := abs(distance) / np.hypot(error, prior.width)) > 3:
            yield Flag(
                "prior-conflict",
                f"The data alone put {name} at {value:.4g}, {tension:.1f} standard deviations from its prior, {prior}. "
                "The posterior is a compromise that neither supports. Check the prior and the data.",
            )
