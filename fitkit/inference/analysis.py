"""From a problem to its record: least squares, sampling, estimates and warnings, in that order."""

import functools
import platform
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata

import numpy as np
from msgspec.structs import replace

from fitkit._version import __version__
from fitkit.errors import listing
from fitkit.inference import budget, checks, companions, diagnosis, estimates, quotes
from fitkit.inference.agreement import agreement_notices
from fitkit.inference.corrections import correction_shifts, shift_notes
from fitkit.inference.curves import fitted_points, plots_of
from fitkit.inference.discrepancy.allowance import Allowance
from fitkit.inference.identifiability import identifiability
from fitkit.inference.least_squares import Solution, solve
from fitkit.inference.linear_term import LinearFit
from fitkit.inference.mcmc.posterior import Posterior, is_proper, sample_posterior
from fitkit.inference.objective import Objective
from fitkit.inference.own_errors import own_errors
from fitkit.inference.problem import Problem
from fitkit.inference.screening.columns import column_notice, columns_that_matter
from fitkit.inference.screening.rows import suspect_rows
from fitkit.models.capabilities import judges_its_fit
from fitkit.models.situation import Situation
from fitkit.progress import Progress
from fitkit.schema.common import FORMAT, Setting
from fitkit.schema.fit import Budget, Estimate, FitRecord, Points, Sampling, SetSummary, Summary
from fitkit.schema.notice import Notice

_NOT_MEASURED = {
    "smoothed": Notice.of(
        "not-measured",
        "These data are smoothed, so their residuals show rounding and the smoothing function, not the scatter of "
        "measurements. Errors inferred from them are too small.",
        "Take them as a lower limit.",
    ),
    "computed": Notice.of(
        "not-measured",
        "These data are computed, not measured. Errors inferred from them say nothing of any experiment.",
    ),
}


@dataclass(frozen=True)
class Effort:
    """How much is done beyond least squares."""

    mcmc: bool
    seed: int
    max_steps: int
    budget: bool
    cross_check: bool


def analyse(problem: Problem, effort: Effort, progress: Progress) -> FitRecord:
    progress("least squares", 0, 1)
    objective = Objective(problem)
    solution = solve(objective)
    progress("least squares", 1, 1)
    mcmc = effort.mcmc and bool(objective.free)
    improper = mcmc and not is_proper(objective, solution)
    posterior = None
    if mcmc and not improper:
        posterior = sample_posterior(objective, solution, effort.seed, effort.max_steps, progress)
    samples = estimates.parameter_samples(objective, posterior)
    failures = list(diagnosis.convergence_notices(solution, posterior, improper=improper))
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        unidentified, open_sides = identifiability(objective, solution, posterior)

    allowance, screened = _screened(objective, solution)
    sets, points, by_term = [], [], {}
    situations = [diagnosis.situation_of(objective, solution, index) for index in range(len(objective.terms))]
    for index, (term, situation) in enumerate(zip(objective.terms, situations, strict=True)):
        points.append(fitted_points(objective, solution, posterior, index, situation))
        if index in allowance.found:
            points[-1] = replace(points[-1], discrepancy=allowance.found[index].smooth_residuals().tolist())
        own = _set_summary(objective, solution, posterior, index, points[-1])
        sets.append(replace(own, discrepancy=quotes.discrepancy_record(allowance, index)))
        by_term[term.name] = screened[index]
        by_term[term.name] += _term_notices(objective, solution, index, situation, allowed_for=index in allowance.found)
    warnings = [*failures, *unidentified, *diagnosis.merged(by_term), *_shared_error_notices(objective, solution)]
    with np.errstate(all="ignore"):
        warnings += [*companions.notices_together(objective.terms, situations), *agreement_notices(objective, solution)]
        diagrams = companions.diagrams_together(objective.terms, situations)
    points[0] = replace(points[0], plots=points[0].plots | plots_of(diagrams, objective, solution, posterior))
    warnings += diagnosis.prior_notices(objective, solution, sampled=bool(posterior))

    parameters = estimates.parameter_estimates(objective, solution, posterior, open_sides)
    derived = estimates.derived_estimates(objective, solution, posterior)
    if effort.cross_check and objective.free:
        _cross_check(objective, solution, effort.seed, progress, parameters, derived)
    of_model = own_errors(objective, solution) if objective.free else {}
    parameters, derived = (
        quotes.with_quotes(objective, solution, allowance, of_model, each) for each in (parameters, derived)
    )
    shares = None
    if effort.budget and objective.free:
        with np.errstate(all="ignore"):
            shares = budget.budget_of(objective, solution, of_model, progress)
        if not unidentified:
            warnings += budget.budget_notices(_telling(shares, problem), parameters)

    shifts, first = correction_shifts(objective, solution), sets[0]
    sampling = None
    if posterior:
        ensembles, steps, walkers, _ = posterior.chains.points.shape
        sampling = Sampling(ensembles, walkers, steps, posterior.chains.thin, posterior.chains.warm_up)
    summary = Summary(
        format=FORMAT,
        model=problem.name,
        n_points=objective.count,
        converged=not failures,
        relative_rms=_relative_rms(points),
        parameters=parameters,
        warnings=list(dict.fromkeys(warnings)),
        derived=derived,
        correlation=estimates.correlations(objective, solution, samples),
        noise=first.noise,
        settings=first.settings,
        title="A joint fit" if problem.joint else objective.terms[0].model.title(),
        notes=[
            *dict.fromkeys(note for term in objective.terms for note in term.model.notes()),
            *shift_notes(objective, shifts),
        ],
        shifts=shifts,
        citations=list(dict.fromkeys(citation for term in objective.terms for citation in term.model.citations)),
        source=first.source,
        columns=first.columns,
        selection=first.selection,
        starts=solution.starts,
        sampling=sampling,
        seed=effort.seed,
        versions=dict(_versions()),
        covariance=estimates.covariance(objective, solution),
        budget=shares,
        sets=sets if problem.joint else [],
        unread_columns=first.unread_columns,
        discrepancy=first.discrepancy,
        quote_covariance=quotes.quote_covariance(objective, solution, allowance, of_model),
    )
    return FitRecord(summary, replace(points[0], others=points[1:]), samples)


@functools.cache
def _versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in ("lmfit", "emcee", "numpy", "scipy")}
    return {"fitkit": __version__, "python": platform.python_version(), **libraries}


def _telling(shares: Budget, problem: Problem) -> Budget:
    """A fluid's properties fix its parameters only together, so a fit without one of them shows no disagreement."""
    if not problem.has_saturation:
        return shares
    outputs = [term.model.output.name for term in problem.terms]
    needed = {f"without {term.name}" for term in problem.terms if outputs.count(term.model.output.name) == 1}
    return replace(shares, variations=[each for each in shares.variations if each.label not in needed])


def _shared_error_notices(objective: Objective, solution: Solution) -> Iterator[Notice]:
    pairs = zip(objective.terms, solution.noise.terms, strict=True)
    misfits = [f"{term.name} (reduced χ² {noise.reduced_chi_square:.3g})" for term, noise in pairs if noise.misfits]
    if misfits and objective.shared_error:
        yield Notice.of(
            "misfit",
            f"The model does not follow {listing(misfits)} to the stated uncertainties. One relative error of "
            f"{100 * objective.shared_error:.2g} % was inferred for all the sets, and added to those in quadrature.",
            "Look at the residuals, and go by the quotes.",
        )


def _relative_rms(points: Sequence[Points]) -> float | None:
    y, residuals = (np.concatenate([getattr(each, name) for each in points]) for name in ("y", "residuals"))
    relative = residuals[y != 0] / y[y != 0]
    return estimates.finite(np.hypot.reduce(relative) / np.sqrt(relative.size)) if relative.size else None


def _screened(objective: Objective, solution: Solution) -> tuple[Allowance, list[list[Notice]]]:
    """The discrepancy, and each term's warnings about rows and columns. Labels that matter count as laboratories."""
    linear, count = LinearFit(objective, solution), len(objective.terms)
    pairs = enumerate(zip(objective.terms, solution.noise.terms, strict=True))
    tested = [index for index, (term, noise) in pairs if not noise.is_exact and not judges_its_fit(term.model)]
    findings = [columns_that_matter(linear.terms[index], count) if index in tested else [] for index in range(count)]
    columns = [
        None if term.data.labels else next((each.column.header for each in found if each.label is not None), None)
        for term, found in zip(objective.terms, findings, strict=True)
    ]
    allowance = Allowance(linear, columns)
    notices: list[list[Notice]] = [[] for _ in range(count)]
    for index in tested:
        allowed = allowance.found[index].column if index in allowance.found else None
        notices[index] += suspect_rows(objective, solution, index, linear.terms[index])
        notices[index] += [column_notice(each, allowed_for=each.column.header == allowed) for each in findings[index]]
    return allowance, notices


def _term_notices(
    objective: Objective, solution: Solution, index: int, situation: Situation, *, allowed_for: bool
) -> list[Notice]:
    term = objective.terms[index]
    notices = [
        *term.model.notices(situation),
        *diagnosis.residual_notices(objective, solution, index, situation, allowed_for=allowed_for),
        *term.data.notices,
    ]
    if term.source.kind in _NOT_MEASURED and term.data.u is None:
        notices.append(_NOT_MEASURED[term.source.kind])
    return notices


def _set_summary(
    objective: Objective, solution: Solution, posterior: Posterior | None, index: int, points: Points
) -> SetSummary:
    term = objective.terms[index]
    idle = term.model.idle_options()
    return SetSummary(
        name=term.name,
        model=term.model.name,
        n_points=term.data.y.size,
        relative_rms=_relative_rms([points]),
        noise=estimates.noise_record(objective, solution, posterior, index),
        settings={
            name: Setting(each.value, each.unit, each.origin)
            for name, each in term.model.settings.items()
            if each.origin != "default" or name not in idle
        },
        source=term.source,
        columns=dict(term.data.headers),
        selection=term.selection,
        unread_columns=[each.header for each in term.data.others if each.unread],
    )


def _cross_check(
    objective: Objective,
    solution: Solution,
    seed: int,
    progress: Progress,
    parameters: dict[str, Estimate],
    derived: dict[str, Estimate],
) -> None:
    with np.errstate(all="ignore"):
        resampled = estimates.quantities_at(objective, checks.bootstrap(objective, solution, seed, progress))
        for index, name in enumerate(objective.names):
            parameters[name] = replace(parameters[name], profile95=checks.profile_interval(objective, solution, index))
    for group in (parameters, derived):
        for name, estimate in group.items():
            # Refits do not move along a direction that the data cannot see, which would look like precision.
            if estimate.stderr is not None and np.isfinite(resampled[name]).all():
                low, high = np.quantile(resampled[name], [0.025, 0.975])
                group[name] = replace(estimate, bootstrap95=(float(low), float(high)))
