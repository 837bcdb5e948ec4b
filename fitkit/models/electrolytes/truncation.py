"""Judges a theory against a better one."""

from collections.abc import Iterator

import numpy as np

from fitkit.mentions import mention
from fitkit.models.electrolytes.base import STRONG_SOLUTIONS, Electrolyte, Theory
from fitkit.models.situation import Situation
from fitkit.schema.notice import Notice

# A theory is invalid if the differences, over the data's standard errors, have a root sum of squares above this.
_WORST = 5.0
# An evaluation has no data, so this error in ln γ± or φ stands in for theirs.
_EVALUATION_ERROR = 0.001
# An inferred error in ln γ± or φ is believed only up to this size.
_LARGEST_INFERRED_ERROR = 0.004


def truncation_notices(
    model: Electrolyte, situation: Situation, better: Theory, name: str, cure: str
) -> Iterator[Notice]:
    """Compare the model with the `better` theory, which is called `name`. The `cure` has no full stop.

    The warning is `outside-validity` if the data could tell the two apart, and `theory-error` if the difference only
    moves a parameter by more than its standard error.
    """
    amount, unit, fit = situation.x[model.against], model.inputs[0].unit, situation.fit
    change, relative = model.difference(situation, lambda levels, p: model.predicted(better, levels, p))
    if (unknown := ~np.isfinite(change)).any():
        yield Notice.of(
            "outside-validity",
            f"At {amount[unknown].min():.3g} {unit}, with these parameters, {model.name} cannot be checked against "
            f"{name}: one of the two has no solution there.",
            f"Keep to lower concentrations, or use {STRONG_SOLUTIONS}.",
        )
        return
    gap = f"{name[0].upper()}{name[1:]} differs from {model.name} by up to {100 * np.abs(relative).max():.2g}%"
    if fit is None:
        if np.abs(relative).max() > _WORST * _EVALUATION_ERROR:
            yield Notice.of("outside-validity", f"{gap} here.", f"{cure}.")
        return
    # A theory's own error swells the noise that is inferred with it, and so could hide behind that noise.
    sizes = np.abs(change) / np.minimum(fit.errors, fit.errors_with(change))
    hidden = not fit.errors_stated and np.abs(relative).max() > _WORST * _LARGEST_INFERRED_ERROR
    gap += model.moves(situation, change)
    if np.linalg.norm(sizes) > _WORST or hidden:
        sound = amount[amount < amount[sizes >= min(1.0, sizes.max() / 2)].min()]
        if sound.size > len(fit.stderr) + 1:
            cure += f", or try {mention('ranges', model.against, f':{sound.max():.4g}')}"
        yield Notice.of("outside-validity", f"{gap}. That is well beyond the data's errors.", f"{cure}.")
    elif any(abs(shift) > fit.stderr[key] for key, shift in fit.shift(change).items()):
        cause = f"{gap}. That is more than the standard error."
        yield Notice.of("theory-error", cause, f"Add it to the uncertainty. {cure}.")
