"""Makes a declaration's instance: picks its form, reads its settings, and fixes its units."""

from collections.abc import Collection, Mapping

from fitkit.arrays import Values
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.labels import VALUES
from fitkit.data.naming import general_quantity
from fitkit.data.quantities import QUANTITIES, quantity_named
from fitkit.data.read.thermoml import is_about
from fitkit.errors import InputError, listing, suggest
from fitkit.mentions import mention, setting
from fitkit.models.declaration import Declaration, Form, Parameter
from fitkit.models.options import conditions_in
from fitkit.schema.common import Axis, Setting


def forms_predicting(kind: type[Declaration], predict: str | None) -> list[Form]:
    forms = [form for form in kind.forms if predict in (None, form.output)]
    if not forms:
        cure = suggest(str(predict), dict.fromkeys(form.output for form in kind.forms))
        raise InputError(f"{kind.name} does not predict '{predict}'.", cure, code="unknown-name", field="predict")
    return forms


def form_against(kind: type[Declaration], inputs: Collection[str], predict: str | None) -> Form:
    forms = forms_predicting(kind, predict)
    for form in forms:
        if set(form.inputs) == set(inputs):
            return form
    wanted = " or ".join(dict.fromkeys(" and ".join(form.inputs) for form in forms))
    raise InputError(
        f"{kind.name} is a function of {wanted}, but was given {listing(inputs) or 'none'}.",
        f"Give values as in {mention('at', forms[0].inputs[0], '1,2,3')}.",
        code="missing-value",
    )


def form_in(dataset: Dataset, kind: type[Declaration], predict: str | None) -> Form:
    """The form with the most columns present, preferring those that the user named."""
    named = (*dataset.selection.columns, *dataset.selection.units)

    def lacking(form: Form) -> list[str]:
        return [name for name in form.names if name not in dataset]

    def merit(form: Form) -> tuple[int, bool, int, bool, int]:
        uncertain = kind.prefers_uncertain and f"u_{form.output}" in dataset
        # A special quantity, such as a vapour pressure beside PVT data, leads only if it is asked for.
        lead = (1 if form.output in dataset.selection.columns else -1) if general_quantity(form.output) else 0
        return -len(lacking(form)), form.preferred, lead, uncertain, sum(name in named for name in form.names)

    forms = [form for form in forms_predicting(kind, predict) if kind.suits(form, dataset)]
    best = max(forms, key=merit)
    if not lacking(best):
        return best
    missing = list(dict.fromkeys(name for form in forms if merit(form) == merit(best) for name in lacking(form)))
    headers = listing(f"'{header}'" for header in dataset.table.headers if header)
    example = mention("columns", missing[0], VALUES if VALUES in dataset else "HEADER")
    cure = f"Say which is which, as in {example}."
    for special in (form.output for form in forms if lacking(form) == [form.output]):
        if (general := general_quantity(special)) and general in dataset:
            header, label = dataset.column(general).header, quantity_named(special).label
            naming = f"If '{header}' is the {label}, say so with {mention('columns', special, 'HEADER')}."
            cure = naming if special == missing[0] else f"{naming} Otherwise say which is which, as in {example}."
            break
    raise InputError(
        f"{dataset.table.name} has no column for {' or '.join(missing)}, which {kind.name} needs; its headers are "
        f"{headers}.",
        cure,
        code="missing-column",
    )


def given_settings(kind: type[Declaration], given: Mapping[str, object]) -> dict[str, Setting]:
    """The options among the user's settings. The others are parameters to hold."""
    settings = {}
    for option in kind.options:
        implied = [choice for parameter, choice in option.implied if parameter in given]
        if option.name in given:
            settings[option.name] = option.setting(given[option.name], "given")
        elif implied:
            settings[option.name] = option.setting(implied[0], "given")
    return settings


def bind(
    kind: type[Declaration], settings: Mapping[str, Setting], form: Form, written: Mapping[str, str | None]
) -> Declaration:
    """`written` holds the units that the data are written in."""
    *inputs, output = (axis_of(kind, name, written.get(name)) for name in form.names)
    return kind(settings, tuple(inputs), output)


def axis_of(kind: type[Declaration], name: str, written: str | None) -> Axis:
    return Axis(name, quantity_named(name).label, kind.working_unit(name, units.plain(written)))


def bind_to_data(
    kind: type[Declaration], given: Mapping[str, object], dataset: Dataset, predict: str | None
) -> Declaration:
    _check_named_columns(kind, dataset)
    settings = given_settings(kind, given)
    dataset = kind.completed(dataset, settings)
    if "fluid" in settings and is_about(dataset.table, str(settings["fluid"].value)):
        del settings["fluid"]  # The file knows the formula that goes with its own name for the fluid.
    form = form_in(dataset, kind, predict)
    constant = tuple(each for each in kind.options if not (each.may_vary and each.name in form.inputs))
    settings |= conditions_in(dataset, constant, settings)
    written = {name: dataset.column(name).unit for name in form.names}
    model = bind(kind, settings, form, written)
    # Some settings, such as a molar volume from a column of densities, can only be worked out by the model itself.
    if further := model.settings_from(dataset, given):
        return bind(kind, settings | further, form, written)
    return model


def _check_named_columns(kind: type[Declaration], dataset: Dataset) -> None:
    known = dict.fromkeys(QUANTITIES)
    known |= dict.fromkeys(name for form in kind.forms for name in form.names)
    known |= dict.fromkeys(option.name for option in kind.options if option.from_column)
    for name in dataset.selection.columns:
        if name.removeprefix("u_") not in known:
            cause = f"{mention('columns', name)}: there is no such quantity."
            raise InputError(cause, suggest(name, known), code="unknown-name")


def set_values(model: Declaration, given: Mapping[str, object]) -> Values:
    """The parameters among the user's settings, in their own units."""
    options = [option.name for option in model.options]
    return {
        name: parameter_value(
            find_parameter(model, name, mention("settings", name), options), value, setting(name, value)
        )
        for name, value in given.items()
        if name not in options
    }


def fixed_values(model: Declaration, given: Mapping[str, object], released: Collection[str]) -> Values:
    """The parameters that the model holds or the user set, less those that are set to `free` or are `released`."""
    options = {option.name for option in model.options}
    free = {name for name, value in given.items() if str(value).strip().lower() == "free" and name not in options}
    for name in free:
        find_parameter(model, name, setting(name, "free"))
    usual = {each.name: each.typical for each in model.parameters() if each.held and each.name not in released}
    stated = set_values(model, {name: value for name, value in given.items() if name not in free})
    return {name: value for name, value in (usual | model.held() | stated).items() if name not in free}


def find_parameter(model: Declaration, name: str, place: str, options: Collection[str] = ()) -> Parameter:
    """`options` are further names that would have been right in that place."""
    parameters = {parameter.name: parameter for parameter in model.parameters()}
    if name in parameters:
        return parameters[name]
    for option in model.options:
        if choice := dict(option.implied).get(name):
            cause = f"{place}: {model.name} has {name} only with {option.name}={choice}."
            raise InputError(cause, "Set that, or drop it.", code="conflict")
    what = "parameter or option" if options else "parameter"
    cause = f"{place}: {model.name} has no {what} '{name}'."
    raise InputError(cause, suggest(name, [*parameters, *options]), code="unknown-name")


def parameter_value(parameter: Parameter, given: object, place: str) -> float:
    value = units.parse_amount(given, parameter.unit, place)
    low, high = parameter.span
    if parameter.positive and value <= 0:
        raise InputError(f"{place} is impossible: {parameter.name} must be positive.", "Correct it.", code="bad-value")
    if parameter.confined and not low <= value <= high:
        raise InputError(
            f"{place} is impossible: it must be from {low:g} to {high:g}.", "Correct it.", code="bad-value"
        )
    return value
