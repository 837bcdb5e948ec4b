"""Chooses which of a file's tables to use."""

import copy
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

from fitkit.data import series
from fitkit.data.columns import matching_fields
from fitkit.data.document import Document
from fitkit.data.labels import SERIES, VALUES
from fitkit.data.paired_branches import BRANCHES, split_branches, with_branches_marked
from fitkit.data.quantities import CONTROLLED
from fitkit.data.selection import Selection
from fitkit.data.table import Table
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

Numbered = dict[int, Table]
SECONDARY = frozenset({"vapour_pressure", "viscosity", "saturated_liquid_density", "saturated_vapour_density"})
"""Papers give these beside their PVT data or activities, and the tables of those then come first."""


def tables_meant(document: Document, selection: Selection) -> Sequence[Table]:
    """An analyser's export is read as a plain file if the user names columns or a table that only that has."""
    if not (selection.columns or selection.table) or selection.read.layout or document.ready:
        return document.tables(selection.read)
    by_number = any(header.strip().isdigit() for header in selection.columns.values())
    with suppress(InputError):
        tables = document.tables(selection.read)
        if not any(each.maker for each in tables) or (not by_number and _has_what_is_named(tables, selection)):
            return tables
    plain = document.tables(replace(selection.read, layout="plain"))
    if plain[0].maker or not _has_what_is_named(plain, selection):
        return document.tables(selection.read)
    notice = Notice.of(
        "assumed-layout",
        f"The columns or the table were named as {document.name} itself has them, so it was read as a plain file, and "
        "not as an analyser's export with its gas, branches and sample weight.",
        f"To have those, drop {mention('columns')} and {mention('table')}. To confirm, give "
        f"{mention('read', 'layout', 'plain')}.",
    )
    return [replace(each, notices=(*each.notices, notice)) for each in plain]


def _has_what_is_named(whole: Sequence[Table], selection: Selection) -> bool:
    tables = numbered(whole)
    try:
        tables = tables if selection.table is None else asked_for(tables, selection.table)
    except InputError:
        return False
    return any(_has_columns(each, selection) for each in tables.values())


def numbered(whole: Sequence[Table]) -> Numbered:
    """The tables under the numbers that a user chooses them by, with wide ones split into their series."""
    parts = [part for table in whole for branch in split_branches(table) for part in series.split(branch)]
    return dict(enumerate(with_branches_marked(parts), 1))


def _with_branch_asked_for(tables: Numbered, selection: Selection, by: str | None) -> Numbered:
    """The tables, of which those of the branch that the user wants, or of both, are no longer set aside."""
    wanted = selection.read.branch
    if wanted is None and SERIES in (by, *selection.where) and all(table.label for table in tables.values()):
        wanted = "both"
    if wanted is None or not any(table.branch and wanted in ("both", table.branch) for table in tables.values()):
        return tables
    return {
        number: replace(table, aside=wanted not in ("both", table.branch)) if table.branch else table
        for number, table in tables.items()
    }


def choose(whole: Sequence[Table], selection: Selection, by: str | None) -> tuple[Table, str | None]:
    """The table, and the value of `selection.table` that gives it again.

    `by` names a column that will later part the rows.
    """
    tables = _with_branch_asked_for(numbered(whole), selection, by)
    if selection.table is not None:
        return _joined(asked_for(tables, selection.table)), selection.table
    wanted = {number: table for number, table in tables.items() if _has_columns(table, selection)}
    if not wanted and len(unsplit := [table for table in whole if _has_columns(table, selection)]) == 1:
        return _joined({1: unsplit[0]}), None
    candidates = wanted or tables
    chosen = likely(candidates)
    if len(chosen) > 1 and not _can_stack_unasked(chosen, selection, by):
        raise ambiguity(chosen)
    table = _joined(chosen)
    if table.hidden:
        cause = f"The data were read from {_listed(chosen)}, which a spreadsheet does not show."
        notice = Notice.of("hidden-sheet", cause, "Check that they are the ones meant.", field="table")
        table = replace(table, notices=(*table.notices, notice))
    if len(tables) == 1:
        return table, None
    # A branch that the user did not ask for needs no remark.
    others = {
        number: other
        for number, other in candidates.items()
        if number not in chosen and not (other.branch and selection.read.branch)
    }
    if others:
        table = replace(table, notices=(*table.notices, passed_over(chosen, others)))
    return table, ",".join(map(str, chosen))


def passed_over(chosen: Iterable[int], others: Numbered) -> Notice:
    cause = f"Table {listing(chosen)} was read, and not {_listed(others)}."
    return Notice.of("tables-passed-over", cause, f"For another, give {mention('table', value='NUMBER')}.")


def alternatives(whole: Sequence[Table], selection: Selection, by: str | None) -> Sequence[str | None]:
    """The numbers of the tables that `choose` would ask the user to choose from, or [None] if it would not ask."""
    tables = _with_branch_asked_for(numbered(whole), selection, by)
    wanted = {number: table for number, table in tables.items() if _has_columns(table, selection)}
    chosen = likely(wanted) if wanted else {}
    if selection.table or len(chosen) < 2 or _can_stack_unasked(chosen, selection, by):
        return [None]
    return [str(number) for number in chosen]


def likely(tables: Numbered) -> Numbered:
    """The tables that the user may mean: those with something to fit, and any that may continue one of them."""
    visible = {number: table for number, table in tables.items() if not table.hidden} or tables
    main = {number: table for number, table in visible.items() if not table.aside} or visible
    found = {number: table for number, table in main.items() if _holds_measurements(table, SECONDARY)}
    found = found or {number: table for number, table in main.items() if _holds_measurements(table, frozenset())}
    for number, table in main.items():
        before = found.get(number - 1)
        if before and table.place_word == "line" and len(table.fields) == len(before.fields):
            found[number] = table
    return dict(sorted(found.items())) or main


def _holds_measurements(table: Table, aside: frozenset[str]) -> bool:
    wide = any(each.reading.name == VALUES for each in table.fields)
    meanings = (each.reading.quantities for each in table.fields if not each.reading.uncertainty)
    quantities = [names[0] for each in meanings if (names := [name for name in each if name not in aside])]
    is_batch = {"initial_concentration", "concentration"} <= set(quantities)
    return wide or is_batch or (len(quantities) > 1 and not set(quantities) <= CONTROLLED | {"frequency"})


def _has_columns(table: Table, selection: Selection) -> bool:
    fields = series.with_label_column(table).fields
    return all(matching_fields(fields, header) for header in selection.columns.values())


def _can_stack_unasked(tables: Numbered, selection: Selection, by: str | None) -> bool:
    """Stacking is safe if a column of salts, concentrations or temperatures will still tell the series apart."""
    if selection.read.branch == "both" and len({table.branch for table in tables.values()} - {None}) > 1:
        branches = ({number: each for number, each in tables.items() if each.branch == name} for name in BRANCHES)
        return _alike(tables) and all(len(own) == 1 or _can_stack_unasked(own, selection, by) for own in branches)
    by_series = SERIES in (by, *selection.where)
    labels = [table.label for table in tables.values()]
    apart = len({label.cells.texts[0] for label in labels if label and (label.single or by_series)}) == len(labels)
    return apart and _alike(tables)


def _alike(tables: Numbered) -> bool:
    first, *others = map(series.pattern, tables.values())
    return all(other == first for other in others)


def asked_for(tables: Numbered, text: str) -> Numbered:
    name = tables[1].name
    found: Numbered = {}
    for part in text.split(","):
        match = re.fullmatch(r"\s*([0-9]{1,6})\s*(?:-\s*([0-9]{1,6})\s*)?", part)
        if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]) <= len(tables):
            cause = f"{mention('table', value=text)}: {name} has {_listed(tables)}."
            raise InputError(cause, "Give one of these numbers.", code="bad-value")
        found |= {number: tables[number] for number in range(int(match[1]), int(match[2] or match[1]) + 1)}
    return found


def _joined(tables: Numbered) -> Table:
    for table in tables.values():
        if table.fault:
            raise copy.copy(table.fault)
    first, *others = tables.values()
    if not others:
        return series.with_label_column(first) if first.label and first.label.single else first
    if not _alike(tables) or any(_conditions(other) != _conditions(first) for other in others):
        raise InputError(
            f"Tables {listing(tables)} of {first.name} differ in their columns, units or conditions, so they cannot "
            "be pooled.",
            "Choose one, or give each as a set of a joint fit in a recipe.",
            code="conflict",
            field="table",
        )
    return series.stack([first, *others])


def _conditions(table: Table) -> dict[str, object]:
    """Those that tables must share to be pooled. One that a column gives for each row may differ."""
    return {
        name: value
        for name, value in table.conditions.items()
        if name != "saturation_pressure" or name not in table.quantities
    }


def _listed(tables: Numbered) -> str:
    described = (
        f"{number} ({table.title[:70] or listing(filter(None, table.headers), 4)[:70]}; {len(table)} rows)"
        for number, table in tables.items()
    )
    return f"table {listing(described, 8)}"


def ambiguity(tables: Numbered) -> InputError:
    first = next(iter(tables.values()))
    cure = f"Choose one with {mention('table', value='NUMBER')}"
    if _alike(tables) and all(table.conditions == first.conditions for table in tables.values()):
        numbers = ",".join(map(str, list(tables)[:8]))
        if len(tables) > 8:
            numbers += ",..."
        cure += f", or pool them with {mention('table', value=numbers)}"
    return InputError(
        f"{first.name} holds several tables that could be meant: {_listed(tables)}.",
        f"{cure}. 'fitkit inspect' shows them all.",
        code="ambiguous-table",
    )
