"""From a problem to its record: least squares, sampling, estimates and warnings, in that order."""

import platform
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module

import numpy as np
from msgspec.structs import replace

from fitkit._version import __version__
from fitkit.data.table import Source
from fitkit.flags import Flag
from fitkit.inference import budget, checks, diagnosis, estimates
from fitkit.inference.corrections import correction_shifts, shift_notes
from fitkit.inference.identifiability import identifiability
from fitkit.inference.least_squares import Solution, solve
from fitkit.inference.posterior import Posterior, is_proper, sample_posterior
from fitkit.inference.prediction import fitted_points
from fitkit.inference.problem import Problem
from fitkit.inference.record import FORMAT, Estimate, Points, Record, Sampling, SetSummary, Summary
from fitkit.inference.sampler import Progress

_NOT_MEASURED = {
    "smoothed": "These data are smoothed, so their residuals show rounding and the smoothing function, not the scatter "
    "of measurements. Errors inferred from them are too small: take them as a lower limit.",
    "computed": "These data are computed, not measured. Errors inferred from them say nothing of any experiment.",
}


@dataclass(frozen=True)
class Effort:
    mcmc: bool
    seed: int
    max_steps: int
    budget: bool
    cross_check: bool


def analyse(
    problem: Problem, origins: Sequence[tuple[Source, list[str]]], effort: Effort, progress: Progress
) -> Record:
    """`origins` holds each part's source, and the choices that picked its rows."""
    setup, solution = problem.setup, solve(problem)
    mcmc = effort.mcmc and bool(problem.free)
    improper = mcmc and not is_proper(problem, solution)
    posterior = (
        sample_posterior(problem, solution, effort.seed, effort.max_steps, progress) if mcmc and not improper else None
    )
    samples = estimates.parameter_samples(problem, posterior)
    failures = list(diagnosis.convergence_flags(solution, posterior, improper=improper))
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        doubts, open_sides = identifiability(problem, solution, posterior)
    sets, points, of_sets = [], [], []
    for index, (part, (source, selection)) in enumerate(zip(problem.parts, origins, strict=True)):
        situation = diagnosis.situation_of(problem, solution, index)
        points.append(fitted_points(problem, solution, posterior, index, situation))
        sets.append(_set_summary(problem, solution, posterior, index, points[-1], source, selection))
        flags = [
            *part.model.flags(situation),
            *diagnosis.residual_flags(problem, solution, index, situation),
            *part.data.flags,
        ]
        if source.kind in _NOT_MEASURED and part.data.u is None:
            flags.append(Flag("not-measured", _NOT_MEASURED[source.kind]))
        of_sets += [(flag, part.name) for flag in flags]
    warnings = [*failures, *doubts, *diagnosis.merged(of_sets, len(sets))]
    warnings += diagnosis.prior_flags(problem, solution, sampled=bool(posterior))

    parameters = estimates.parameter_estimates(problem, solution, posterior, open_sides)
    derived = estimates.derived_estimates(problem, solution, posterior)
    if effort.cross_check and problem.free:
        _cross_check(problem, solution, effort.seed, progress, parameters, derived)
    shares = None
    if effort.budget and problem.free:
        with np.errstate(all="ignore"):
            shares = budget.budget_of(problem, solution)
        if not doubts:
            warnings += budget.budget_flags(problem, shares, {name: each.stderr for name, each in parameters.items()})

    shifts, first = correction_shifts(problem, solution), sets[0]
    sampling = None
    if posterior:
        ensembles, steps, walkers, _ = posterior.chains.points.shape
        sampling = Sampling(ensembles, walkers, steps, posterior.chains.thin, posterior.chains.warm_up)
    summary = Summary(
        format=FORMAT,
        model=setup.name,
        n_points=problem.count,
        converged=not failures,
        relative_rms=_relative_rms(points),
        parameters=parameters,
        warnings=list(dict.fromkeys(warnings)),
        derived=derived,
        correlation=estimates.correlations(problem, solution, samples),
        noise=first.noise,
        settings=first.settings,
        title="A joint fit" if setup.joint else problem.parts[0].model.title(),
        notes=[
            *dict.fromkeys(note for part in problem.parts for note in part.model.notes()),
            *shift_notes(problem, shifts),
        ],
        shifts=shifts,
        citations=list(dict.fromkeys(citation for part in problem.parts for citation in part.model.citations)),
        source=first.source,
        columns=first.columns,
        selection=first.selection,
        starts=solution.starts,
        sampling=sampling,
        seed=effort.seed,
        versions={
            "fitkit": __version__,
            "python": platform.python_version(),
            **{name: import_module(name).__version__ for name in ("lmfit", "emcee", "numpy", "scipy")},
        },
        covariance=estimates.covariance(problem, solution),
        budget=shares,
        sets=sets if setup.joint else [],
    )
    return Record(summary, replace(points[0], others=points[1:]), samples)


def _relative_rms(points: Sequence[Points]) -> float | None:
    y, residuals = (np.concatenate([getattr(each, name) for each in points]) for name in ("y", "residuals"))
    relative = residuals[y != 0] / y[y != 0]
    return estimates.finite(np.hypot.reduce(relative) / np.sqrt(relative.size)) if relative.size else None


def _set_summary(
    problem: Problem,
    solution: Solution,
    posterior: Posterior | None,
    index: int,
    points: Points,
    source: Source,
    selection: list[str],
) -> SetSummary:
    part = problem.parts[index]
    idle = part.model.idle_options()
    return SetSummary(
        name=part.name,
        model=part.model.name,
        n_points=part.data.y.size,
        relative_rms=_relative_rms([points]),
        noise=estimates.noise_record(problem, solution, posterior, index),
        settings={
            name: each for name, each in part.model.settings.items() if each.origin != "default" or name not in idle
        },
        source=source,
        columns=dict(part.data.headers),
        selection=selection,
    )


def _cross_check(
    problem: Problem,
    solution: Solution,
    seed: int,
    progress: Progress,
    parameters: dict[str, Estimate],
    derived: dict[str, Estimate],
) -> None:
    with np.errstate(all="ignore"):
        resampled = estimates.quantities_at(problem, checks.bootstrap(problem, solution, seed, progress))
        for index, name in enumerate(problem.names):
            parameters[name] = replace(parameters[name], profile95=checks.profile_interval(problem, solution, index))
    for group in (parameters, derived):
        for name, estimate in group.items():
            # Refits do not move along a direction that the data cannot see, which would look like precision.
            if estimate.stderr is not None and np.isfinite(resampled[name]).all():
                low, high = np.quantile(resampled[name], [0.025, 0.975])
                group[name] = replace(estimate, bootstrap95=(float(low), float(high)))
