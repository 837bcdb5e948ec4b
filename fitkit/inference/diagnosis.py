"""Warnings about the residuals, the convergence and the model's range of validity."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy import special

from fitkit.arrays import Array, Values
from fitkit.errors import listing
from fitkit.inference.curves import point_errors
from fitkit.inference.discrepancy.regression import orthonormal
from fitkit.inference.estimates import standard_errors
from fitkit.inference.least_squares import Solution
from fitkit.inference.mcmc.posterior import Posterior
from fitkit.inference.mcmc.sampler import FEWEST_EFFECTIVE, LARGEST_RHAT
from fitkit.inference.noise import TermNoise, judge_noise
from fitkit.inference.objective import Objective
from fitkit.inference.priors import Prior
from fitkit.inference.term import Term
from fitkit.mentions import mention, setting
from fitkit.models.capabilities import judges_its_fit
from fitkit.models.situation import Fit, Situation
from fitkit.schema.notice import Notice

_FEWEST_DOF = 3
_CONFLICT = 3.0
_GROWTH = 8.0
_PINNED = 0.5
_TREND_BELOW = 0.005
# Student's scale is about this much smaller than the standard deviation of normal errors.
_OUTLYING = 1.25


def merged(by_term: Mapping[str, list[Notice]]) -> Iterator[Notice]:
    """Each warning once, with the names of the terms that gave it unless all did."""
    for notice in dict.fromkeys(notice for notices in by_term.values() for notice in notices):
        names = [name for name, notices in by_term.items() if notice in notices]
        yield notice if len(names) == len(by_term) else notice.at(listing(names))


def residual_notices(
    objective: Objective, solution: Solution, index: int, situation: Situation, *, allowed_for: bool
) -> Iterator[Notice]:
    """If `allowed_for`, the quotes include a discrepancy in this term."""
    term, noise = objective.terms[index], solution.noise.terms[index]
    residuals = objective.data_residuals(solution.best.point[None])[0, objective.rows[index]]
    outlying = np.zeros(residuals.size, dtype=bool)
    if term.likelihood.robust:
        outlying = np.abs(residuals) > noise.scale * _OUTLYING * max(-special.ndtri(0.025 / residuals.size), 3)
    if outlying.any():
        yield Notice.of(
            "outliers",
            f"{situation.points(outlying)} up to {np.abs(residuals).max() / noise.scale:.3g} errors from the fit. "
            f"{term.likelihood.title} gave them little weight, and dropped none.",
            "Check them.",
        )
    yield from _noise_notices(noise, noise.scale * objective.sizes[index], allowed_for=allowed_for)
    if noise.is_exact or judges_its_fit(term.model):
        return
    if _trend_probability(term, np.where(outlying, 0, residuals)) < _TREND_BELOW:
        cause = "Neighbouring residuals lean the same way, so the model misses part of the curve's shape."
        if allowed_for:
            cause += " The quotes allow for that, and the standard errors do not."
            cure = f"Go by the quotes. Another model, or narrower {mention('ranges')}, may make them smaller."
        else:
            cause += " The errors assume independent scatter, and may be too small."
            cure = f"See how far the values move with {mention('ranges')}, or try another model."
        yield Notice.of("structured-residuals", cause, f"{cure} {term.model.misfit_advice(situation)}".rstrip())
    one_size = noise.kind == "inferred" and not term.relative and not term.likelihood.robust
    if one_size and _growth_evidence(objective, solution, index, residuals) > _GROWTH:
        yield Notice.of(
            "uneven-noise",
            "The residuals grow with the values, but one size of noise was inferred for all points, so the errors are "
            "not reliable.",
            f"State uncertainties, or add {mention('errors', term.model.output.name, 'relative')}.",
        )


def _noise_notices(noise: TermNoise, factor: float, *, allowed_for: bool) -> Iterator[Notice]:
    """`factor` is the noise in units of the stated errors."""
    if noise.misfits and noise.kind == "stated":
        cause = "The residuals exceed the stated uncertainties, kept as you asked, so standard errors are too small."
        yield Notice.of("misfit", cause, f"Drop {mention('noise', value='stated')} to have them widened.")
    if noise.misfits and noise.kind == "scaled":
        yield Notice.of(
            "misfit",
            f"The residuals are {factor:.3g} times the stated uncertainties (reduced χ² {factor**2:.3g}): the model "
            "does not describe the data to their precision, or the uncertainties are too small. All errors were "
            "widened by that factor.",
            "Go by the quotes, which also allow for the smooth part of the misfit."
            if allowed_for
            else "Look at the residuals, and check the stated uncertainties.",
        )
    if noise.kind == "inferred" and noise.is_exact:
        yield Notice.of(
            "exact-fit",
            "The data lie on the model to within rounding, as computed data do. The errors show numerical precision "
            "only.",
            "State the data's uncertainties to get real ones.",
            field="errors",
        )
    if noise.kind != "stated" and noise.dof < _FEWEST_DOF:
        yield Notice.of(
            "few-points",
            f"The noise was inferred from only {noise.dof:.2g} degree(s) of freedom, so the standard errors are "
            "themselves very uncertain.",
            "Quote the 95 % interval, or add points.",
        )


def _growth_evidence(objective: Objective, solution: Solution, index: int, residuals: Array) -> float:
    """Twice the gain in log-likelihood if the noise rose with the fitted value, or with its square root."""
    fit = objective.predict(objective.terms[index], solution.best.point[None])[0]
    # A direction that the data cannot see would leave the determinant below to rounding.
    jacobian = orthonormal(solution.best.linear.jacobian[objective.rows[index]])
    if not (fit != 0).all():
        return 0.0

    def deviance(power: float) -> float:
        scale = np.abs(fit / np.abs(fit).max()) ** power
        design, target = jacobian / scale[:, None], residuals / scale
        left = target - design @ np.linalg.lstsq(design, target, rcond=None)[0]
        # Restricted likelihood, which allows for what the parameters absorb.
        absorbed = np.linalg.slogdet(design.T @ design + 1e-300 * np.eye(design.shape[1]))[1]
        return float(objective.dofs[index] * np.log(left @ left) + 2 * np.log(scale).sum() + absorbed)

    with np.errstate(all="ignore"):
        return deviance(0) - min(deviance(0.5), deviance(1))


def _trend_probability(term: Term, residuals: Array) -> float:
    """Von Neumann's test along the first variable."""
    residuals = residuals[np.lexsort(np.array(list(term.data.x.values())))]
    count = residuals.size
    if count < 6:
        return 1.0
    ratio = np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2)
    # A beta distribution with the ratio's exact mean and variance.
    shape = ((count**2 - 1) / (count - 2) - 1) / 2
    return float(special.betainc(shape, shape, ratio / 4))


def convergence_notices(solution: Solution, posterior: Posterior | None, *, improper: bool) -> Iterator[Notice]:
    if not solution.converged:
        yield Notice.of(
            "not-converged",
            "Least squares was still improving when it stopped, so the values are not an optimum.",
            f"Give {mention('start')}, or fix a parameter with {setting()}.",
        )
    if improper:
        yield Notice.of(
            "not-converged",
            "There is no posterior to sample: neither the data nor the priors limit some parameters.",
            "Fix one of them, or give each a prior.",
            field="priors",
        )
    if posterior and not (chains := posterior.chains).converged:
        stuck = f", and {chains.stuck} walker(s) were stuck" if chains.stuck else ""
        yield Notice.of(
            "not-converged",
            f"The sampler did not converge: R-hat is {chains.rhat:.3f} (it must be below {LARGEST_RHAT}), with "
            f"{chains.ess:.0f} effective samples (at least {FEWEST_EFFECTIVE}){stuck}. Do not quote the posterior.",
            f"Raise {mention('max_steps')}, or narrow the problem with {setting()} or {mention('priors')}.",
        )


def situation_of(objective: Objective, solution: Solution, index: int) -> Situation:
    """One term of the fit, as its model is shown it."""
    point, linear, term, rows = solution.best.point, solution.best.linear, objective.terms[index], objective.rows[index]
    jacobian, inverse = linear.jacobian[rows], linear.pseudo_inverse[:, rows]
    if objective.problem.conditions:
        # They are held, or they would take up the very faults of the model that it asks about.
        loose = np.isin(objective.names, list(objective.problem.conditions), invert=True)
        inverse = np.asarray(np.linalg.pinv(linear.jacobian * loose), dtype=float)[:, rows]
    errors, stated = point_errors(objective, solution, index), term.data.u is not None
    p = objective.named(point[None])
    weights = 1 / (objective.sizes[index] * np.ravel(term.errors_at(p, objective.predict(term, point[None]))))

    def own(numbers: Array) -> Values:
        return term.for_model(dict(zip(objective.names, map(float, numbers), strict=True)))

    def shift(change: Array) -> Values:
        scaled = term.likelihood.whitened(change * weights) * objective.levels[0] / objective.levels[index]
        scaled = scaled * np.sqrt(term.likelihood.location_information)
        return own(-objective.slopes(point) * (inverse @ scaled))

    def errors_with(change: Array) -> Array:
        if stated:
            return errors
        residuals = objective.data_residuals(point[None])[0, rows] + change * weights
        return judge_noise(objective, index, residuals - jacobian @ (inverse @ residuals)).scale / weights

    known = {name for name, prior in zip(objective.names, objective.priors, strict=True) if prior.centre is not None}
    fit = Fit(
        term.data.y,
        term.data.places,
        errors,
        stated,
        own(standard_errors(objective, solution)),
        shift,
        errors_with,
        objective.problem.joint and not objective.ordered,
        frozenset(own for own, name in term.names.items() if name in known),
        {
            own: tuple(other.model for other in objective.terms if other is not term and name in other.names.values())
            for own, name in term.model_names.items()
        },
        term.data.reduction,
    )
    return Situation(term.data.x, term.for_model({name: float(np.ravel(value)[0]) for name, value in p.items()}), fit)


def prior_notices(objective: Objective, solution: Solution, *, sampled: bool) -> Iterator[Notice]:
    values, errors = objective.values(solution.best.point), standard_errors(objective, solution)
    offsets = {
        term.names[name] for term in objective.terms for each in term.laboratories for name in each.parameters.values()
    }
    for name, prior, value, error in zip(objective.names, objective.priors, values, errors, strict=True):
        if prior.centre is None:
            continue
        if name in objective.problem.conditions:
            yield from _of_condition(name, prior, value, error, may_be_fitted=name in offsets)
        else:
            yield from _of_prior(name, prior, value, error, sampled=sampled)


def _of_condition(name: str, prior: Prior, value: Array, error: float, *, may_be_fitted: bool) -> Iterator[Notice]:
    if (pull := abs(float(prior.pull(value)))) > _CONFLICT:
        yield Notice.of(
            "prior-conflict",
            f"The fit pulls {name} to {value:.4g}, {pull:.1f} standard deviations from what was stated. It may be "
            "making up for a fault of the model.",
            "Check it, or set it with no uncertainty.",
            field="settings",
        )
    elif error < _PINNED * prior.moments[1] and not may_be_fitted:
        yield Notice.of(
            "condition-fitted",
            f"The data, not the uncertainty that you stated, decide {name}: {value:.5g} ± {error:.2g}. It may be "
            "making up for a fault of the model.",
            "Hold it at each end of your range, and compare.",
            field="settings",
        )


def _of_prior(name: str, prior: Prior, value: float, error: float, *, sampled: bool) -> Iterator[Notice]:
    if not sampled:
        cause = f"Without MCMC the prior on {name} only bounds the fit."
        yield Notice.of("unused-setting", cause, f"To have it pull, give {setting(name, 'VALUE±SD')}.", field="priors")
    elif error > prior.moments[1]:
        cause = (
            f"The prior on {name} is narrower than what the data alone give, so its posterior mostly repeats the prior."
        )
        yield Notice.of("prior-decides", cause, "Say so when you quote it.", field="priors")
    if (tension := prior.tension(value, error)) > _CONFLICT:
        yield Notice.of(
            "prior-conflict",
            f"The data alone put {name} at {value:.4g}, {tension:.1f} standard deviations from its prior, {prior}. The "
            "posterior is a compromise that neither supports.",
            "Check the prior and the data.",
            field="priors",
        )
