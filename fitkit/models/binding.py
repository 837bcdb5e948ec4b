"""Makes a declaration's instance: picks its form, reads its settings, and fixes its units."""

from collections.abc import Collection, Mapping

from fitkit.data import units
from fitkit.data.labels import VALUES
from fitkit.data.observations import Axis
from fitkit.data.quantities import QUANTITIES
from fitkit.data.sheet import Sheet
from fitkit.errors import InputError, listing, suggest
from fitkit.models.declaration import Declaration, Form, Parameter, Values
from fitkit.models.options import Setting, conditions_in


def forms_predicting(kind: type[Declaration], predict: str | None) -> list[Form]:
    forms = [form for form in kind.forms if predict in (None, form.output)]
    if not forms:
        outputs = dict.fromkeys(form.output for form in kind.forms)
        raise InputError(f"{kind.name} does not predict '{predict}'. {suggest(str(predict), outputs)}")
    return forms


def form_against(kind: type[Declaration], inputs: Collection[str], predict: str | None) -> Form:
    forms = forms_predicting(kind, predict)
    for form in forms:
        if set(form.inputs) == set(inputs):
            return form
    wanted = " or ".join(dict.fromkeys(" and ".join(form.inputs) for form in forms))
    raise InputError(f"{kind.name} is a function of {wanted}, but was given {listing(inputs) or 'none'}.")


def given_settings(kind: type[Declaration], given: Mapping[str, object]) -> dict[str, Setting]:
    """The options among the user's NAME=VALUE pairs; the rest are for `parameter_values`."""
    settings = {}
    for option in kind.options:
        implied = [choice for parameter, choice in option.implied if parameter in given]
        if option.name in given or implied:
            settings[option.name] = option.setting(given.get(option.name, *implied[:1]), "given")
    return settings


def bind(
    kind: type[Declaration], settings: Mapping[str, Setting], form: Form, own: Mapping[str, str | None]
) -> Declaration:
    """`own` holds the units that the data are written in."""

    def axis(name: str) -> Axis:
        return Axis(name, QUANTITIES[name].label, kind.working_unit(name, own.get(name)))

    return kind(settings, tuple(map(axis, form.inputs)), axis(form.output))


def bind_to_data(
    kind: type[Declaration], given: Mapping[str, object], sheet: Sheet, predict: str | None
) -> Declaration:
    known = [*QUANTITIES, *(option.name for option in kind.options if option.from_column)]
    for name in sheet.selection.columns:
        if name.removeprefix("u_") not in known:
            raise InputError(f"--column {name}: there is no such quantity. {suggest(name, dict.fromkeys(known))}")
    form = _form_in(sheet, kind, predict)
    settings = given_settings(kind, given)
    settings |= conditions_in(
        sheet, tuple(each for each in kind.options if not (each.may_vary and each.name in form.inputs)), settings
    )
    own = {name: sheet.column(name).unit for name in (*form.inputs, form.output)}
    return bind(kind, settings | bind(kind, settings, form, own).settings_from(sheet, given), form, own)


def parameter_values(model: Declaration, given: Mapping[str, object], flag: str, *, options: bool = False) -> Values:
    """Parameters' values in their own units. With `options`, names of options are passed over."""
    option_names = [option.name for option in model.options] if options else []
    return {
        name: parameter_value(find_parameter(model, name, flag, option_names), value, f"{flag} {name}={value}")
        for name, value in given.items()
        if name not in option_names
    }


def fixed_values(model: Declaration, given: Mapping[str, object], released: Collection[str], flag: str) -> Values:
    """Those that the model holds and those that the user set, less those that are `free` or `released`."""
    free = {name for name, value in given.items() if str(value).strip().lower() == "free"}
    free -= {option.name for option in model.options}
    for name in free:
        find_parameter(model, name, flag)
    usual = {each.name: each.typical for each in model.parameters() if each.held and each.name not in released}
    stated = parameter_values(model, {name: given[name] for name in given if name not in free}, flag, options=True)
    return {name: value for name, value in (usual | model.held() | stated).items() if name not in free}


def find_parameter(model: Declaration, name: str, flag: str, options: Collection[str] = ()) -> Parameter:
    parameters = {parameter.name: parameter for parameter in model.parameters()}
    if name not in parameters:
        for option in model.options:
            if choice := dict(option.implied).get(name):
                raise InputError(
                    f"{flag}: {model.name} has {name} only with {option.name}={choice}. Set that, or drop it."
                )
        what = "parameter or option" if options else "parameter"
        raise InputError(f"{flag}: {model.name} has no {what} '{name}'. {suggest(name, [*parameters, *options])}")
    return parameters[name]


def parameter_value(parameter: Parameter, given: object, place: str) -> float:
    value = units.parse_amount(given, parameter.unit, place)
    if parameter.positive and value <= 0:
        raise InputError(f"{place} is impossible: {parameter.name} must be positive. Correct it.")
    if parameter.confined and not parameter.span[0] <= value <= parameter.span[1]:
        raise InputError(
            f"{place} is impossible: it must be from {parameter.span[0]:g} to {parameter.span[1]:g}. Correct it."
        )
    return value


def _form_in(sheet: Sheet, kind: type[Declaration], predict: str | None) -> Form:
    """The form with the most columns present, preferring those that the user named."""

    def merit(form: Form) -> tuple[int, bool, int]:
        names = (*form.inputs, form.output)
        named = (*sheet.selection.columns, *sheet.selection.units)
        uncertain = kind.prefers_uncertain and f"u_{form.output}" in sheet
        return -sum(name not in sheet for name in names), uncertain, sum(name in named for name in names)

    forms = [form for form in forms_predicting(kind, predict) if kind.suits(form, sheet)]
    form = max(forms, key=merit)
    missing = [name for name in (*form.inputs, form.output) if name not in sheet]
    if missing:
        headers = listing(f"'{header}'" for header in sheet.table.headers if header)
        equal = [other for other in forms if merit(other) == merit(form)]
        missing = list(
            dict.fromkeys(name for other in equal for name in (*other.inputs, other.output) if name not in sheet)
        )
        example = VALUES if VALUES in sheet else "HEADER"
        raise InputError(
            f"{sheet.table.name} has no column for {' or '.join(missing)}, which {kind.name} needs; its headers are "
            f"{headers}. Say which is which, as in --column {missing[0]}={example}."
        )
    return form
