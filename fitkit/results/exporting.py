"""What a Result exports with the help of its model: a table of values, and the files of other programs."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitkit.data.units import Amount
from fitkit.errors import InputError, listing, suggest
from fitkit.inference import prediction, recorded
from fitkit.inference.problem import Problem
from fitkit.inference.restored import Restored
from fitkit.inference.term import Term
from fitkit.mentions import mention
from fitkit.models.situation import Situation
from fitkit.report import export
from fitkit.schema.fit import FitRecord


def for_other_program(record: FitRecord, problem: Problem, form: str) -> str:
    known = {name: exporter for term in problem.terms for name, exporter in term.model.exports.items()}
    if form not in known:
        cause = f"A fit of {problem.name} has no table format '{form}'."
        raise InputError(cause, suggest(form, [*export.FORMATS, *known]), code="bad-value", field="form")
    best = recorded.fitted_values(record, problem)
    sets = [
        (term.model, Situation(term.data.x, term.for_model(best)))
        for term in problem.terms
        if form in term.model.exports
    ]
    return known[form](sets, export.verdict_in_a_line(record.summary))


def table_of_values(record: FitRecord, fit: Restored, form: str) -> str:
    if form not in export.TABLE_FORMATS:
        cause = f"A table of values has no format '{form}'."
        raise InputError(cause, f"Choose from: {listing(export.TABLE_FORMATS)}.", code="bad-value", field="form")
    problem = fit.objective.problem
    blocks = [block for term in prediction.tabulating_sets(problem) for block in _blocks(record, fit, term)]
    if not blocks:
        cause = f"{problem.name} has no customary table of values."
        cure = f"Drop {mention('values', value=True)}, or choose your own places with predict."
        raise InputError(cause, cure, code="wrong-result")
    if len(blocks) == 1:
        blocks = [replace(blocks[0], name="")]
    return export.exported_values(record.summary, blocks, form)


def _blocks(record: FitRecord, fit: Restored, term: Term) -> Iterator[export.ValueBlock]:
    if not (tabulation := term.model.tabulation(term.data.x)):
        return
    at = {axis: np.asarray(tabulation.at[axis.name]) for axis in term.model.inputs}
    points = {axis.name: [Amount(each, axis.unit) for each in values.tolist()] for axis, values in at.items()}
    # The table has no posterior band, so the curve need not be computed for thousands of samples.
    record = replace(record, samples={})
    found = [prediction.predict(record, fit, points, term.name or None, name) for name in tabulation.outputs]
    yield export.ValueBlock(
        term.name,
        at,
        {each.output: (each.columns["value"], each.uncertainty) for each in found},
        [notice for each in found for notice in each.warnings],
    )
