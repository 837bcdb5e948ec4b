"""What a fitted model can predict beside the quantity that it was fitted to, and the model that then does so."""

from collections.abc import Collection

from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.models import isosteres
from fitkit.models.binding import axis_of, form_against
from fitkit.models.capabilities import Sorbing
from fitkit.models.declaration import Declaration
from fitkit.schema.common import Axis

Axes = tuple[Axis, ...]
"""The variables, and then the output."""


def restatements(model: Declaration) -> list[Axes]:
    """Return the axes on which the same parameters give another side of the same relation, as an isotherm's heat is."""
    found = list(model.other_axes()) if isinstance(model, Sorbing) else []
    return [*found, heat] if (heat := isosteres.heat_axes(model)) else found


def other_observable(model: Declaration, variables: Collection[str], predict: str | None) -> Axes:
    """The axes on which a fitted model gives `predict`, or its own quantity from other variables."""
    kind, known = type(model), {axis.name: axis for axis in (*model.inputs, model.output)}
    inputs = {axis.name for axis in model.inputs}
    for axes in restatements(model):
        # Its own output among the variables can only mean the inverse.
        if predict == axes[-1].name or (predict is None and axes[0].name == model.output.name in variables):
            return axes
    if predict == isosteres.HEAT_AXIS.name and isosteres.isotherm_of(model):
        cause = "An isosteric heat needs isotherms at several temperatures, and this fit has one."
        cure = "Fit them together: as one table with a column of temperatures, or as several files."
        raise InputError(cause, cure, code="wrong-result", field="predict")
    predict = predict or model.output.name
    forms = getattr(kind, "forms", ())
    choices = [set(form.inputs) for form in forms if form.output == predict]
    # A variable that is left out must be asked for, and not fall back to a default.
    if inputs in choices and set(variables) < inputs:
        return (*model.inputs, known.get(predict) or axis_of(kind, predict, None))
    if predict == model.output.name and (set(variables) == inputs or set(variables) not in choices):
        return (*model.inputs, model.output)
    if not forms:
        cause = f"{model.name} predicts only {model.output.name}."
        raise InputError(cause, f"Drop {mention('predict')}.", code="unknown-name")
    return tuple(known.get(name) or axis_of(kind, name, None) for name in form_against(kind, variables, predict).names)


def predictor(model: Declaration, axes: Axes) -> Declaration:
    """Return the model that predicts on these axes, with the same parameters."""
    if axes[-1] == isosteres.HEAT_AXIS != model.output and (isotherm := isosteres.isotherm_of(model)):
        return isosteres.IsostericHeat(model, isotherm)
    return model.predicting(axes[:-1], axes[-1])
