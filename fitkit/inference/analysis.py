"""From a problem to its record: least squares, sampling, estimates and warnings, in that order."""

import platform
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import numpy as np

from fitkit._version import __version__
from fitkit.data.table import Source
from fitkit.flags import Flag
from fitkit.inference import diagnosis, estimates
from fitkit.inference.identifiability import identifiability_flags
from fitkit.inference.least_squares import Solution, solve
from fitkit.inference.posterior import is_proper, sample_posterior
from fitkit.inference.prediction import fitted_points
from fitkit.inference.problem import Problem
from fitkit.inference.record import FORMAT, Record, Sampling, Summary
from fitkit.inference.sampler import Progress

# A relative shift below this is the optimiser's rounding.
_NO_SHIFT = 1e-8
_NOT_MEASURED = {
    "smoothed": "These data are smoothed, so their residuals show rounding and the smoothing function, not the scatter "
    "of measurements. Errors inferred from them are too small: take them as a lower limit.",
    "computed": "These data are computed, not measured. Errors inferred from them say nothing of any experiment.",
}


def analyse(
    problem: Problem,
    source: Source,
    selection: list[str],
    *,
    mcmc: bool,
    seed: int,
    max_steps: int,
    progress: Progress,
) -> Record:
    model, data = problem.model, problem.data
    solution = solve(problem)
    mcmc = mcmc and bool(problem.free)
    improper = mcmc and not is_proper(problem, solution)
    posterior = sample_posterior(problem, solution, seed, max_steps, progress) if mcmc and not improper else None
    samples = estimates.parameter_samples(problem, posterior)
    situation = diagnosis.situation_of(problem, solution)
    points = fitted_points(problem, solution, posterior, situation)

    failures = list(diagnosis.convergence_flags(solution, posterior, improper=improper))
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        doubts = list(identifiability_flags(problem, solution, posterior))
    warnings = [
        *failures,
        *doubts,
        *model.flags(situation),
        *diagnosis.residual_flags(problem, solution),
        *diagnosis.prior_flags(problem, solution),
        *data.flags,
    ]
    if source.kind in _NOT_MEASURED and data.u is None:
        warnings.append(Flag("not-measured", _NOT_MEASURED[source.kind]))

    shifts, idle = _shifts(problem, solution), model.idle_options()
    sampling = None
    if posterior:
        ensembles, steps, walkers, _ = posterior.chains.points.shape
        sampling = Sampling(ensembles, walkers, steps, posterior.chains.thin, posterior.chains.warm_up)
    nonzero = data.y != 0
    relative = np.array(points.residuals)[nonzero] / data.y[nonzero]
    summary = Summary(
        format=FORMAT,
        model=model.name,
        n_points=data.y.size,
        converged=not failures,
        relative_rms=estimates.finite(np.hypot.reduce(relative) / np.sqrt(relative.size)) if relative.size else None,
        parameters=estimates.parameter_estimates(problem, solution, samples),
        warnings=list(dict.fromkeys(warnings)),
        derived=estimates.derived_estimates(problem, solution, posterior),
        correlation=estimates.correlations(problem, solution, samples),
        noise=estimates.noise_record(problem, solution, posterior),
        settings={name: each for name, each in model.settings.items() if each.origin != "default" or name not in idle},
        title=model.title(),
        notes=[*model.notes(), *_shift_notes(problem, shifts)],
        shifts=shifts,
        citations=list(model.citations),
        source=source,
        columns=dict(data.headers),
        selection=selection,
        starts=solution.starts,
        sampling=sampling,
        seed=seed,
        versions={
            "fitkit": __version__,
            "python": platform.python_version(),
            **{name: import_module(name).__version__ for name in ("lmfit", "emcee", "numpy", "scipy")},
        },
    )
    return Record(summary, points, samples)


def _shifts(problem: Problem, solution: Solution) -> dict[str, float]:
    """The fitted parameters, less those of a fit without the model's optional corrections."""
    if not (plain := problem.model.uncorrected()):
        return {}
    names = {parameter.name for parameter in plain.parameters()}
    values = dict(zip(problem.names, map(float, problem.values(solution.best.point)), strict=True))

    def shared(entries: Mapping[str, Any]) -> dict[str, Any]:
        return {name: entry for name, entry in entries.items() if name in names}

    other = Problem(plain, problem.data, shared(problem.fixed), shared(values), shared(problem.stated_priors))
    without = other.values(solve(other).best.point)
    pairs = ((name, values[name], float(value)) for name, value in zip(other.names, without, strict=True))
    return {name: new - old if abs(new - old) > _NO_SHIFT * abs(old) else 0.0 for name, new, old in pairs}


def _shift_notes(problem: Problem, shifts: dict[str, float]) -> list[str]:
    moved = [f"{p.name} by {shifts[p.name]:+.3g} {p.unit or ''}".rstrip() for p in problem.free if p.name in shifts]
    return [f"Against a fit without them, the corrections shift {' and '.join(moved)}."] if moved else []
