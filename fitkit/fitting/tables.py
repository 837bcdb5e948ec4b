"""Which tables of a file a model of a fluid is fitted to. Vapour pressures and densities become one joint fit."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from fitkit.data import choice, series
from fitkit.data.choice import SECONDARY, Numbered
from fitkit.data.columns import matching_fields
from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.read.thermoml import SOLID_PHASE, is_about, substance_of
from fitkit.data.table import Table
from fitkit.errors import InputError, listing
from fitkit.fitting.spec import TermSpec
from fitkit.mentions import mention, setting
from fitkit.models.binding import forms_predicting
from fitkit.models.declaration import Declaration, Form
from fitkit.models.fluids.condensing import CondensingFluid
from fitkit.models.fluids.phase_diagrams import SATURATED
from fitkit.models.fluids.substance import PureFluid, formula_of
from fitkit.schema.notice import Notice


def sets_in_file(
    term: TermSpec,
    kind: type[Declaration] | None,
    settings: Mapping[str, object],
    read: Callable[[TermSpec], TermSpec],
    earlier: Sequence[TermSpec],
    *,
    named: bool,
) -> list[TermSpec]:
    """The sets that one term stands for, with their data read. If `named`, each has the name of its quantity."""
    if kind is None or not issubclass(kind, PureFluid) or not isinstance(term.data, Document) or term.selection.columns:
        return [read(term)]
    tables = choice.numbered(term.data.tables(term.selection.read))
    outputs = [each.strip() for each in term.predict.split(",")] if term.predict else []
    forms = [form for output in outputs for form in forms_predicting(kind, output)] or list(kind.forms)
    if term.selection.table is not None:
        chosen = choice.asked_for(tables, term.selection.table)
        if len(_pooled(chosen)) < 2 or not issubclass(kind, CondensingFluid):
            return [read(term)]
    elif not (chosen := _unasked(tables, kind, forms, outputs, settings.get("fluid"), _taken(term.data, earlier))):
        return [read(term)]
    groups = _pooled(chosen)
    if len(groups) > 1 and (term.selection.drop or term.covariance is not None):
        raise InputError(
            f"Tables {listing(chosen)} of {term.data.name} are fitted as {len(groups)} sets, so it is not clear which "
            "the rows to drop, or the covariance, belong to.",
            "Save the fit, and give each set its own in the result's recipe.",
            code="conflict",
            field="drop" if term.selection.drop else "covariance",
        )
    if lacking := [name for name in outputs if not any(name in _outputs(each, forms) for each in chosen.values())]:
        cause = f"None of the tables {listing(chosen)} of {term.data.name} gives {listing(lacking)}."
        cure = f"Change {mention('predict')}. 'fitkit inspect' shows what each holds."
        raise InputError(cause, cure, code="missing-column")
    sets = [_set_of(term, group, chosen, forms, outputs) for group in groups]
    if named and len(sets) > 1:
        sets = _named(sets, [_outputs(next(iter(group.values())), forms) for group in groups])
    sets, notices = _with_rows(sets, read)
    if term.selection.table is None and (others := {n: each for n, each in tables.items() if n not in chosen}):
        notices.append(choice.passed_over(chosen, others))
    return [_with_notices(sets[0], notices), *sets[1:]]


def with_usual_outputs(term: TermSpec, dataset: Dataset, kind: type[Declaration] | None) -> TermSpec:
    """Unless told otherwise, a table of saturation is fitted in all of its quantities."""
    if term.predict or term.covariance is not None or kind is None or not issubclass(kind, CondensingFluid):
        return term
    held = [name for name in SATURATED if name in dataset]
    has_states = any(all(name in dataset for name in form.names) for form in kind.forms if form.output not in held)
    return replace(term, predict=",".join(held)) if len(held) > 1 and not has_states else term


def _taken(document: Document, earlier: Sequence[TermSpec]) -> set[int]:
    """The tables of this file that earlier sets have."""
    same = [
        each.dataset for each in earlier if each.data is not None and each.dataset.document.sha256 == document.sha256
    ]
    return {
        number
        for each in same
        for number in choice.asked_for(
            choice.numbered(document.tables(each.selection.read)), each.selection.table or "1"
        )
    }


def _roles(table: Table) -> set[str]:
    return {name for each in table.fields if not each.reading.uncertainty for name in each.reading.quantities}


def _outputs(table: Table, forms: Sequence[Form]) -> list[str]:
    """The quantities that the model could be fitted to in this table."""
    return list(dict.fromkeys(form.output for form in forms if set(form.names) <= _roles(table)))


def _unasked(
    tables: Numbered,
    kind: type[Declaration],
    forms: Sequence[Form],
    outputs: Sequence[str],
    fluid: object,
    taken: set[int],
) -> Numbered:
    """The tables to fit if the user names none. It is empty where the choice is the one that any model gets."""
    usable = {
        number: each
        for number, each in tables.items()
        if _outputs(each, forms) and not (each.fault or each.hidden or each.aside or SOLID_PHASE in each.conditions)
    }
    if len(tables) < 2 or not usable:
        return {}
    (first, *others), joins = choice.likely(tables), issubclass(kind, CondensingFluid)
    served = set(_outputs(tables[first], forms))
    if not (issubclass(kind, CondensingFluid) and kind.needs_every_table):
        has_one_main_table = not others and served - SECONDARY and set(outputs) <= served
        if has_one_main_table or not any(SECONDARY & set(_outputs(each, forms)) for each in usable.values()):
            return {}
    usable = {number: each for number, each in usable.items() if number not in taken} or usable
    if pure := {number: each for number, each in usable.items() if substance_of(each)}:
        usable = _of_one_fluid(pure, fluid)
        if not outputs:
            usable = _saturation_first(usable)
    elif len(usable) > 1:
        # Nothing says that a workbook's sheets are of one fluid, unless each quantity asked for is on just one.
        holders = [sum(name in _outputs(each, forms) for each in usable.values()) for name in outputs]
        if set(holders) != {1}:
            raise choice.ambiguity(usable)
    if len(usable) > 1 and not joins:
        raise choice.ambiguity(usable)
    return usable


def _of_one_fluid(tables: Numbered, fluid: object) -> Numbered:
    names = dict.fromkeys(str(substance_of(each)) for each in tables.values())
    if len(names) == 1:
        return tables
    wanted = str(fluid or "").strip()
    by_name = {number: each for number, each in tables.items() if is_about(each, wanted)}
    formula = formula_of(wanted)
    found = by_name or {
        number: each for number, each in tables.items() if formula and each.conditions["fluid"] == formula
    }
    if len({substance_of(each) for each in found.values()}) == 1:
        return found
    first = next(iter(tables.values()))
    own = ",".join(str(number) for number, each in tables.items() if substance_of(each) == substance_of(first))
    raise InputError(
        f"{first.name} holds data of several fluids: {listing(names)}.",
        f"Choose one, as in {setting('fluid', substance_of(first))}, or its tables, as in "
        f"{mention('table', value=own)}. 'fitkit inspect' shows them all.",
        code="ambiguous-table",
        field="table",
    )


def _saturation_first(tables: Numbered) -> Numbered:
    """Vapour pressures with the saturated liquid's density are the customary data, and need no PVT data beside them."""
    saturated = {number: each for number, each in tables.items() if _roles(each) & set(SATURATED)}
    held = set().union(*map(_roles, saturated.values()))
    return saturated if {"vapour_pressure", "saturated_liquid_density"} <= held else tables


def _pooled(tables: Numbered) -> list[Numbered]:
    """Tables with the same columns make one set."""
    groups: dict[str, Numbered] = {}
    for number, table in tables.items():
        groups.setdefault(repr((series.pattern(table), table.conditions)), {})[number] = table
    return list(groups.values())


def _set_of(
    term: TermSpec, group: Numbered, chosen: Numbered, forms: Sequence[Form], outputs: Sequence[str]
) -> TermSpec:
    """A range, a unit or an error goes to the tables that have its column. If none has, each will refuse it."""
    table = next(iter(group.values()))

    def own(entries: Mapping[str, Any], has: Callable[[Table, str], bool]) -> dict[str, Any]:
        return {
            name: entry
            for name, entry in entries.items()
            if has(table, name) or not any(has(each, name) for each in chosen.values())
        }

    def has_column(other: Table, name: str) -> bool:
        return name in _roles(other) or bool(matching_fields(other.fields, name))

    choices = {name: own(getattr(term.selection, name), has_column) for name in ("units", "where", "ranges")}
    selection = replace(term.selection, table=",".join(map(str, group)), **choices)  # type: ignore[arg-type]
    errors = own(term.errors, lambda other, name: name in other.quantities)
    predict = ",".join(name for name in outputs if name in _outputs(table, forms))
    return replace(term, selection=selection, errors=errors, predict=predict or None)


def _named(sets: list[TermSpec], outputs: list[list[str]]) -> list[TermSpec]:
    names = [each[0] if each else "table" for each in outputs]
    numbered = (
        name if names.count(name) == 1 else f"{name}_{str(each.selection.table).partition(',')[0]}"
        for name, each in zip(names, sets, strict=True)
    )
    return [
        replace(each, name="_".join(filter(None, (each.name, name)))) for each, name in zip(sets, numbered, strict=True)
    ]


def _with_rows(sets: list[TermSpec], read: Callable[[TermSpec], TermSpec]) -> tuple[list[TermSpec], list[Notice]]:
    """A range may leave one of several tables empty, which is then only mentioned."""
    found, refusals = [], {}
    for each in sets:
        try:
            found.append(read(each))
        except InputError as error:
            if error.code != "no-rows":
                raise
            refusals[each.selection.table] = error
    if not found:
        raise next(iter(refusals.values()))
    return found, [
        Notice.of("tables-passed-over", f"Table {table} was not fitted: {error.cause_and_cure[0]}")
        for table, error in refusals.items()
    ]


def _with_notices(term: TermSpec, notices: list[Notice]) -> TermSpec:
    dataset = term.dataset
    table = replace(dataset.table, notices=(*dataset.table.notices, *notices))
    return replace(term, data=replace(dataset, table=table, notices=(*dataset.notices, *notices)))
