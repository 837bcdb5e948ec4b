"""Splits a wide table into its series, and stacks series into one long table."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fitkit.data.cells import Cells
from fitkit.data.headers import Reading, read_header, squash
from fitkit.data.labels import SERIES, VALUES, Label, read_label, split_label
from fitkit.data.quantities import CONTROLLED
from fitkit.data.references import REFERENCE, UNSTATED, reference_in
from fitkit.data.table import Field, Table
from fitkit.errors import listing
from fitkit.schema.notice import Notice

_SOLUTIONS = {"molality", "gamma", "ln_gamma", "osmotic"}
# Bare numbers may head a wide table's columns. The quantity at the table's side tells which quantity they are.
_ACROSS = {"potential": "concentration", "charge": "concentration", "pressure": "temperature"}


class _SeriesColumn(NamedTuple):
    """A column of a wide table, and the label of the series that its header assigns it to."""

    field: Field
    label: Label | None

    @property
    def kind(self) -> tuple[str, bool]:
        return kind_of(self.field)


def kind_of(field: Field) -> tuple[str, bool]:
    """The quantity or the name that a column holds, and whether it is the uncertainty of that."""
    reading = field.reading
    if "potential" in reading.quantities:
        name = "potential"
    elif reading.quantities:
        name = reading.quantities[0]
    else:
        name = squash(reading.name)
    return name, reading.uncertainty


def split(table: Table) -> list[Table]:
    """Split a wide table into one for each salt, concentration or x, y pair. Any other table stays whole."""
    headed = [each for each in table.fields if each.header]
    members = [_series_column(each) for each in headed]
    # An error with no subject belongs to the column on its left.
    for index, ((left, label), (error, _)) in enumerate(itertools.pairwise(members), 1):
        if error.reading.uncertainty and not error.reading.name:
            reading = replace(error.reading, name=left.reading.name, quantities=left.reading.quantities)
            members[index] = _SeriesColumn(replace(error, reading=reading), label)
    groups = [] if table.fault else _groups(members)
    grouped = {id(member.field) for group in groups for member in group}
    shared = [field for field, member in zip(headed, members, strict=True) if id(member.field) not in grouped]
    if not groups or not _is_wide(groups, shared):
        return [table]
    labels = _labels(groups, {name for member in members for name in member.field.reading.quantities})
    notices = table.notices
    if labels[0].role != SERIES and len(groups) > 1:
        notices += _columns_passed_over(shared)
    parts = []
    for group, label in zip(groups, labels, strict=True):
        fields = tuple(sorted((*shared, *(member.field for member in group)), key=lambda each: each.number or 1e9))
        part = replace(table, fields=fields, title=" ".join(filter(None, (table.title, label.text, label.unit))))
        part = replace(part, conditions={**table.conditions, **label.other_conditions}, notices=notices)
        if table.label:
            part = with_label_column(part)
        # Pairs side by side need not be of one length.
        if any(member.kind[0] in CONTROLLED for member in group) or not shared:
            part = part.take(np.flatnonzero(~np.all([member.field.cells.parsed.gaps for member in group], axis=0)))
        parts.append(replace(part, label=label.field()))
    return [part for part in parts if len(part)] or [table]


def _columns_passed_over(shared: list[Field]) -> tuple[Notice, ...]:
    """Where each salt or concentration has a column, one that is not understood may hold a further series."""
    unknown = [each for each in shared if not each.reading.quantities and np.isfinite(each.cells.parsed.numbers).any()]
    if not unknown:
        return ()
    cause = f"No series was made of {listing(repr(each.header) for each in unknown)}."
    cure = "If that holds one, head it as the others are, with its salt, concentration or temperature."
    return (Notice.of("columns-passed-over", cause, cure, field="data"),)


def _series_column(field: Field) -> _SeriesColumn:
    if field.reading != read_header(field.header):
        return _SeriesColumn(field, None)  # The file's format has fixed its meaning.
    rest, label = split_label(field.header)
    if rest != field.header:
        field = replace(field, reading=read_header(rest))
    return _SeriesColumn(field, label)


def _groups(members: list[_SeriesColumn]) -> list[list[_SeriesColumn]]:
    """Sort the columns into series, by the pattern that their headers repeat or else by their labels."""
    plain = {member.kind for member in members if not member.label}
    counts = Counter(member.kind for member in members)
    labelled = [
        member
        for member in members
        if member.label and member.kind not in plain and (member.label.role != SERIES or counts[member.kind] > 1)
    ]
    labels = list(dict.fromkeys(member.label for member in labelled))
    repeated = [member for member in members if counts[member.kind] > 1]
    period = len({member.kind for member in repeated})
    runs = [repeated[start : start + period] for start in range(0, len(repeated), period or 1)]
    if len({tuple(member.kind for member in run) for run in runs}) == 1 and len(runs) > 1:
        named = [{member.label for member in run if member.label} for run in runs]
        banners = {run[0].field.banner for run in runs}
        if all(len(each) == 1 for each in named) or (not any(named) and (period > 1 or len(banners) == len(runs))):
            return runs
    groups = [[member for member in labelled if member.label == label] for label in labels]
    distinct = all(len({member.kind for member in group}) == len(group) for group in groups)
    only_one_named = labels and labels[0] and labels[0].role != SERIES
    if distinct and (len(groups) > 1 or only_one_named):
        return groups
    return []


def _is_wide(groups: list[list[_SeriesColumn]], shared: list[Field]) -> bool:
    """A table is wide if each series holds a measurement of its own, and no measurement is common to all."""

    def measures(fields: Sequence[Field]) -> bool:
        kinds = [kind_of(each)[0] for each in fields if not each.reading.uncertainty and each.reading.quantities]
        return bool(set(kinds) - CONTROLLED - {"charge"})

    first = [member.field for member in groups[0]]
    if len(groups) == 1:
        return any(each.reading.quantities for each in first)
    if len([each for each in first if not each.reading.uncertainty]) > 1 and not measures(shared):
        return True
    if any(each.reading.name == VALUES for each in first):
        return not measures(shared) and any(each.reading.quantities for each in shared)
    return measures(first) and not measures(shared)


def _labels(groups: list[list[_SeriesColumn]], quantities: set[str]) -> list[Label]:
    labels = []
    for number, group in enumerate(groups, 1):
        banner = group[0].field.banner
        own = next((member.label for member in group if member.label), None)
        labels.append(own or read_label(banner) or Label(SERIES, banner or str(number)))
    roles = {label.role for label in labels}
    if roles == {"salt", SERIES} and quantities & _SOLUTIONS:
        return [label._replace(role="salt") for label in labels]
    across = next((role for side, role in _ACROSS.items() if side in quantities and role not in quantities), None)
    headed_by_labels = all(group[0].field.header == label.text for group, label in zip(groups, labels, strict=True))
    if roles == {SERIES} and across and headed_by_labels:
        return [label._replace(role=across) for label in labels]
    if len(roles) == 1:
        return labels
    return [Label(SERIES, f"{label.text} {label.unit or ''}".strip()) for label in labels]


def with_label_column(table: Table) -> Table:
    if not table.label or kind_of(table.label) in map(kind_of, table.fields):
        return replace(table, label=None)
    column = replace(table.label, cells=table.label.cells.take(np.zeros(len(table), dtype=np.intp)))
    return replace(table, fields=(*table.fields, column), label=None)


def pattern(table: Table) -> list[tuple[object, ...]]:
    """The kind, unit and scale of each column. Tables that agree in these can be stacked."""
    readings = [(kind_of(each), each.reading) for each in with_label_column(table).fields if each.header]
    return [(kind, reading.unit, reading.factor, reading.coverage) for kind, reading in readings]


def stack(tables: Sequence[Table]) -> Table:
    """Join tables that have the same `pattern` into one long table.

    If their potentials are against different references, a further column says which.
    """
    columns = ([each for each in with_label_column(table).fields if each.header] for table in tables)
    fields, added = [], []
    for alike in zip(*columns, strict=True):
        header = alike[0].header if len({each.header for each in alike}) == 1 else split_label(alike[0].header)[0]
        references = [reference_in(each.header) for each in alike] if kind_of(alike[0]) == ("potential", False) else []
        if len(set(references) - {None}) > 1:
            header = f"potential ({alike[0].reading.unit})" if alike[0].reading.unit else "potential"
            texts = [name or UNSTATED for name, table in zip(references, tables, strict=True) for _ in table.places]
            added.append(Field(REFERENCE, Reading(REFERENCE), Cells.of_text(texts)))
        fields.append(replace(alike[0], header=header, cells=Cells.joined([each.cells for each in alike])))
    first = tables[0]
    return replace(
        first,
        fields=(*fields, *added),
        overloaded=frozenset().union(*(table.overloaded for table in tables)),
        places=[place for table in tables for place in table.places],
        title="",
        branch=first.branch if all(table.branch == first.branch for table in tables) else "both",
        label=None,
        conditions={
            name: value
            for name, value in first.conditions.items()
            if all(table.conditions.get(name) == value for table in tables)
        },
        notices=tuple(dict.fromkeys(notice for table in tables for notice in table.notices)),
    )
