"""Another model on the same data, and how far it moves a result."""

from dataclasses import replace

import numpy as np

from fitkit.errors import InputError, suggest
from fitkit.fitting.build import build_problem, names_known
from fitkit.fitting.spec import Spec, TermSpec
from fitkit.inference.estimates import finite, linear_parts
from fitkit.inference.least_squares import quick_optimum
from fitkit.inference.linear import linearise
from fitkit.inference.noise import noise_at
from fitkit.inference.objective import Objective
from fitkit.inference.problem import Problem
from fitkit.mentions import mention
from fitkit.models.choice import DeclaredChoice, ModelChoice
from fitkit.models.registry import built_in
from fitkit.progress import Progress
from fitkit.schema.fit import Shift, Summary, Variation

# Beyond this, fits that nobody asked for would be a noticeable wait.
_MOST_POINTS_UNASKED = 500


def problem_with_model(spec: Spec, model: ModelChoice, *, throughout: bool = False) -> Problem:
    """The first set's model is replaced and, if `throughout`, so is that model in the other sets.

    Settings, starts and priors that the new one does not know are left out.
    """
    first, *others = spec.terms
    terms = [replace(each, model=model) if throughout and _label(each) == _label(first) else each for each in others]
    settings = {**spec.settings, **model.settings}
    other = replace(spec, terms=(replace(first, model=model), *terms), settings=settings, tie={}, derive={})
    problem = build_problem(other, lenient=True)
    known = sorted(names_known(problem))
    for name in sorted(model.settings.keys() - known):
        cause = f"{problem.terms[0].model.name} has no parameter or option '{name}'."
        raise InputError(cause, suggest(name, known), code="unknown-name", field="models")
    return problem


def _label(term: TermSpec) -> str | None:
    return term.model.label if term.model else None


def rival_variations(spec: Spec, problem: Problem, summary: Summary, progress: Progress) -> list[Variation]:
    asked = spec.rivals is not None
    rivals = _usual_rivals(problem, summary) if spec.rivals is None else spec.rivals
    if not problem.joint:
        spec = spec.with_first(predict=problem.terms[0].model.output.name)
    found = []
    for done, rival in enumerate(rivals, 1):
        try:
            other = problem_with_model(spec, rival, throughout=problem.has_saturation)
            found.append(_variation(rival.label, Objective(other), summary))
        except InputError as error:
            if asked:
                raise error.at(mention("rivals", value=rival.label)) from None
        progress("rival models", done, len(rivals))
    return [each for each in found if each.shifts or asked]


def _usual_rivals(problem: Problem, summary: Summary) -> tuple[ModelChoice, ...]:
    """They are fitkit's own models alone, so that a result does not depend on which plug-ins are installed."""
    model = problem.terms[0].model
    if not model.family or problem.joint or problem.ties or summary.n_points > _MOST_POINTS_UNASKED:
        return ()
    return tuple(
        DeclaredChoice(name, kind=kind)
        for name, kind in built_in().items()
        if kind.family == model.family and kind.quick and name != model.name
    )


def _variation(label: str, objective: Objective, summary: Summary) -> Variation:
    point, ours = quick_optimum(objective), summary.parameters | summary.derived
    with np.errstate(all="ignore"):
        values, factors = linear_parts(objective, point, linearise(objective, point), noise_at(objective, point).scale)
        y = np.concatenate([term.data.y for term in objective.terms])
        fit = np.concatenate([objective.predict(term, point[None])[0] for term in objective.terms])
        rms = np.sqrt(np.mean((fit[y != 0] / y[y != 0] - 1) ** 2))
    shifts = {
        name: Shift(float(values[name] - (ours[name].value or 0)), finite(np.linalg.norm(factors[name])))
        for name in (summary.budget.shares if summary.budget else ())
        if name in values and np.isfinite(values[name])
    }
    return Variation("model", label, shifts, finite(rms))
