"""Judges a theory against a better one."""

from collections.abc import Iterator

import numpy as np

from fitkit.models.declaration import Situation
from fitkit.models.electrolytes.base import Electrolyte, Theory
from fitkit.schema.notice import Notice

# The root sum of squares of the difference, in the data's standard errors.
_WORST = 5.0
# In ln γ± or φ: what stands in for the data's error in an evaluation, and the most that is believed of an inferred one.
_EVALUATION_ERROR = 0.001
_LARGEST_INFERRED_ERROR = 0.004


def truncation_notices(
    model: Electrolyte, situation: Situation, better: Theory, name: str, cure: str
) -> Iterator[Notice]:
    """`outside-validity` if the data's errors could tell the two apart; `theory-error` if only a parameter's could."""
    amount, unit, fit = situation.x[model.against], model.inputs[0].unit, situation.fit
    change, relative = model.difference(situation, lambda levels, p: model.predicted(better, levels, p))
    if (unknown := ~np.isfinite(change)).any():
        yield Notice(
            "outside-validity",
            f"At {amount[unknown].min():.3g} {unit}, with these parameters, {model.name} cannot be checked against "
            f"{name}: one of the two has no solution there. Keep to lower concentrations.",
        )
        return
    gap = f"{name[0].upper()}{name[1:]} differs from {model.name} by up to {100 * np.abs(relative).max():.2g}%"
    if fit is None:
        if np.abs(relative).max() > _WORST * _EVALUATION_ERROR:
            yield Notice("outside-validity", f"{gap} here. {cure}.")
        return
    # A theory's own error swells the noise that is inferred with it, and so could hide behind that noise.
    sizes = np.abs(change) / np.minimum(fit.errors, fit.errors_with(change))
    hidden = not fit.errors_stated and np.abs(relative).max() > _WORST * _LARGEST_INFERRED_ERROR
    gap += model.moves(situation, change)
    if np.linalg.norm(sizes) > _WORST or hidden:
        sound = amount[amount < amount[sizes >= min(1.0, sizes.max() / 2)].min()]
        narrower = f", or try --range {model.against}=:{sound.max():.4g}" if sound.size > len(fit.stderr) + 1 else ""
        yield Notice("outside-validity", f"{gap}. That is well beyond the data's errors. {cure}{narrower}.")
    elif any(abs(shift) > fit.stderr[key] for key, shift in fit.shift(change).items()):
        yield Notice("theory-error", f"{gap}. That is more than the standard error: add it to the uncertainty. {cure}.")
