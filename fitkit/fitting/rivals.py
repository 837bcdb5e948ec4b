"""How far a result moves when another model is fitted to the same data."""

from collections.abc import Mapping, Sequence
from typing import Any

import lmfit
import msgspec
import numpy as np

from fitkit.errors import InputError
from fitkit.fitting.build import Assembly, assemble
from fitkit.fitting.recipe import Input, Recipe
from fitkit.inference.estimates import finite, linear_parts
from fitkit.inference.least_squares import quick_optimum
from fitkit.inference.linear import linearise
from fitkit.inference.noise import noise_at
from fitkit.inference.objective import Objective
from fitkit.models.registry import declarations, find_declaration
from fitkit.schema.fit import Shift, Summary, Variation

# Beyond this, fits that nobody asked for would be a noticeable wait.
_MOST_POINTS_UNASKED = 500


def named_models(models: Any) -> tuple[list[str], dict[str, Any]]:
    """A name for each model, and by those names the ones that are lmfit's."""
    models = [models] if isinstance(models, str | lmfit.Model) else models
    if not isinstance(models, list | tuple) or not all(isinstance(each, str | lmfit.Model) for each in models):
        raise InputError("The models must be a list of names or of lmfit.Model. See 'fitkit models'.")
    names = [
        each if isinstance(each, str) else f"{index}. {each.name}".replace(",", "")
        for index, each in enumerate(models, 1)
    ]
    return names, {name: each for name, each in zip(names, models, strict=True) if not isinstance(each, str)}


def for_model(recipe: Recipe, spec: str, inputs: Sequence[Input]) -> Recipe:
    """The recipe for `NAME` or `NAME:OPTION=VALUE:…`, without what that model has no use for."""
    name, *pairs = [spec] if inputs[0].foreign else (term.strip() for term in spec.split(":"))
    own = dict(pair.partition("=")[::2] for pair in pairs)
    declared = () if inputs[0].foreign else find_declaration(name).options
    options = {key for each in declared for key in (each.name, *dict(each.implied))}
    certain = {key: value for key, value in recipe.set.items() if key in options}
    plain = msgspec.structs.replace(
        recipe, model=name, study=None, set=certain | own, start={}, prior={}, tie={}, derive={}, separate=[]
    )
    problem = assemble(plain, inputs).problem
    known = options | {each.name for term in problem.terms for each in term.parameters()} | set(problem.every_parameter)
    known |= {f"{term.model.output.name}_{effect}" for term in problem.terms for effect in ("scale", "offset")}
    kept = {
        key: {n: value for n, value in getattr(recipe, key).items() if n in known} for key in ("set", "start", "prior")
    }
    return msgspec.structs.replace(
        plain, **kept | {"set": kept["set"] | own}, separate=[each for each in recipe.separate if each in known]
    )


def rival_variations(
    recipe: Recipe, inputs: Sequence[Input], assembly: Assembly, summary: Summary, foreign: Mapping[str, Any]
) -> list[Variation]:
    problem, asked = assembly.problem, recipe.rivals is not None
    if asked:
        specs = list(recipe.rivals or ())
    elif inputs[0].foreign or problem.joint or problem.ties or summary.n_points > _MOST_POINTS_UNASKED:
        return []
    else:
        family = problem.terms[0].model.family
        specs = [
            name
            for name, kind in declarations().items()
            if family and kind.family == family and kind.quick and name != recipe.model
        ]
    same_output = (
        recipe if problem.joint else msgspec.structs.replace(recipe, predict=problem.terms[0].model.output.name)
    )
    found = []
    for spec in specs:
        given = [inputs[0]._replace(foreign=foreign.get(spec)), *inputs[1:]]
        try:
            found.append(
                _variation(spec, Objective(assemble(for_model(same_output, spec, given), given).problem), summary)
            )
        except InputError as error:
            if asked:
                raise InputError(f"--rival {spec}: {error}") from None
    return [each for each in found if each.shifts or asked]


def _variation(spec: str, objective: Objective, summary: Summary) -> Variation:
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
    return Variation("model", spec, shifts, finite(rms))
