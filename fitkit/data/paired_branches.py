"""Tells adsorption from desorption where a plain file gives each its own columns, block or sheet."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.data import words
from fitkit.data.headers import read_header
from fitkit.data.labels import SERIES, Label, split_label
from fitkit.data.limits import LONGEST_HEADER
from fitkit.data.table import Field, Table

BRANCHES = ("adsorption", "desorption")
_VARIABLES = {"pressure", "concentration"}
# The first alternative parts a symbol from its subscript, as in Pdes.
_WORD = re.compile(rf"\b[A-Za-z](?=(?:ads|des)\b)|[^\W\d_{words.EAST_ASIAN}]+\.?|[吸脱解脫][附着吸]量?")
# Desorption starts near the top of the adsorption, within these shares of its pressure and of its loading.
_MEETING = (0.35, 0.15)


def _branch_in(text: str) -> tuple[str, re.Match[str]] | None:
    """The branch that a text names, and the word for it, unless it names both or neither."""
    found = {
        branch: word
        for word in _WORD.finditer(text[:LONGEST_HEADER])
        for branch in BRANCHES
        if words.is_listed(word[0], branch)
    }
    # `Amount adsorbed, desorption` is still desorption.
    if len(found) == 2 and words.fold(found["adsorption"][0]) in ("adsorbed", "吸附量", "吸着量"):
        del found["adsorption"]
    # In `Beladung des Gases`, des is an article.
    if "desorption" in found and re.match(r"des [A-ZÄÖÜa-z]{4}", text[found["desorption"].start() :]):
        del found["desorption"]
    return next(iter(found.items())) if len(found) == 1 else None


def split_branches(table: Table) -> list[Table]:
    """Split a table that has a column of loadings for each branch. Any other table stays whole."""
    marks = [_branch_in(each.header) for each in table.fields]
    if table.branch or table.fault or not any(mark and mark[0] == "desorption" for mark in marks):
        return [table]
    bare = [_without_word(each, mark[1]) if mark else each for each, mark in zip(table.fields, marks, strict=True)]
    kinds = [_kind(each) for each in bare]
    owners = {at: mark[0] for at, mark in enumerate(marks) if mark and kinds[at]}
    loadings = [at for at, kind in enumerate(kinds) if kind == "loading"]
    variables = [at for at, kind in enumerate(kinds) if kind in _VARIABLES]
    if not variables or not loadings:
        return [table]
    if len(variables) == len(loadings):
        # In pairs side by side, either header may name the branch of both.
        for pair in zip(variables, loadings, strict=True):
            owner = "desorption" if "desorption" in map(owners.get, pair) else "adsorption"
            owners |= dict.fromkeys(pair, owner)
    owners = dict.fromkeys(loadings, "adsorption") | owners
    if {owners[at] for at in loadings} != set(BRANCHES):
        return [table]
    for at, each in enumerate(table.fields):
        if each.reading.uncertainty and at not in owners and at - 1 in owners:
            owners[at] = owners[at - 1]
    parts = []
    for branch in BRANCHES:
        own = [at for at in range(len(bare)) if owners.get(at, branch) == branch]
        is_wide = len(set(own) & set(loadings)) > 1
        fields = [bare[at] if is_wide else replace(bare[at], header=table.fields[at].header) for at in own]
        word = next((mark[1][0] for mark in marks if mark and mark[0] == branch), branch)
        part = replace(table, fields=tuple(fields), title=f"{table.title} {branch}".strip(), branch=branch)
        if not is_wide and not table.label:
            part = replace(part, label=Label(SERIES, word).field())
        # The branches need not be of one length.
        gaps = np.all([bare[at].cells.parsed.gaps for at in own if at in loadings], axis=0)
        parts.append(replace(part, aside=branch == "desorption").take(np.flatnonzero(~gaps)))
    return parts if all(map(len, parts)) else [table]


def _without_word(field: Field, word: re.Match[str]) -> Field:
    """A header that is only the branch, with or without a unit, heads its loadings."""
    rest = re.sub(r"[(\[]\s*[)\]]", " ", f"{field.header[: word.start()]} {field.header[word.end() :]}")
    rest = re.sub(r"[\s_,:-]*\s[\s_,:-]*", " ", rest).strip()
    for header in (rest, f"loading {rest}".strip()):
        if _kind(bare := replace(field, header=header, reading=read_header(header))):
            return bare
    return field


def _kind(field: Field) -> str | None:
    reading = field.reading if field.reading.quantities else read_header(split_label(field.header)[0])
    name = next((name for name in reading.quantities if name in (*_VARIABLES, "loading")), None)
    return f"u_{name}" if name and reading.uncertainty else name


def with_branches_marked(tables: Sequence[Table]) -> list[Table]:
    """Set aside the tables that their titles, or else their course, show to be desorption."""
    isotherms = {at: table for at, table in enumerate(tables) if "loading" in table.quantities and not table.fault}
    if len(isotherms) < 2 or any(table.branch for table in tables):
        return list(tables)
    desorbing = {at for at, table in isotherms.items() if (mark := _branch_in(table.title)) and mark[0] == "desorption"}
    if not desorbing and len(isotherms) == 2:
        first, second = isotherms
        desorbing = {second} if _leads_back(tables[first], tables[second]) else set()
    if not 0 < len(desorbing) < len(isotherms):
        return list(tables)

    def marked(at: int, table: Table) -> Table:
        if at not in desorbing:
            return replace(table, branch="adsorption") if at in isotherms else table
        title = table.title if _branch_in(table.title) else f"desorption {table.title}".strip()
        return replace(table, branch="desorption", aside=True, title=title)

    return [marked(at, table) for at, table in enumerate(tables)]


def _leads_back(first: Table, second: Table) -> bool:
    """Whether the second of two nameless tables starts where the first has risen to, and falls from there."""
    if any(table.label and not table.label.cells.texts[0].isdigit() for table in (first, second)):
        return False
    if first.conditions != second.conditions or any(table.label and table.label.single for table in (first, second)):
        return False
    (up, up_loading), (down, down_loading) = _course(first), _course(second)
    if min(up.size, down.size) < 3 or (np.diff(up) < 0).any() or (np.diff(down) > 0).any():
        return False
    top = np.abs([up[-1], up_loading[-1]])
    return bool((np.abs([down[0] - up[-1], down_loading[0] - up_loading[-1]]) <= top * _MEETING).all())


def _course(table: Table) -> tuple[Array, Array]:
    """The pressures and the loadings, of the rows that have both. They are empty unless there is one column of each."""
    variables = [each for each in table.fields if _kind(each) in _VARIABLES]
    loadings = [each for each in table.fields if _kind(each) == "loading"]
    if len(variables) != 1 or len(loadings) != 1:
        return np.empty(0), np.empty(0)
    x, y = variables[0].cells.parsed.numbers, loadings[0].cells.parsed.numbers
    return x[np.isfinite(x) & np.isfinite(y)], y[np.isfinite(x) & np.isfinite(y)]
