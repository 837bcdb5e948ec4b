"""Reads a Spec's data. This happens once: every later step, and every further fit, works from what was read here."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.error_model import StatedError
from fitkit.data.headers import add_quantity
from fitkit.data.narrowing import narrowed
from fitkit.data.opening import open_dataset, open_document
from fitkit.data.quantities import quantity_named
from fitkit.data.selection import Selection
from fitkit.errors import InputError, listing
from fitkit.fitting.spec import Spec, TermSpec
from fitkit.fitting.tables import sets_in_file, with_usual_outputs
from fitkit.mentions import mention
from fitkit.models.binding import form_in, forms_predicting
from fitkit.models.declaration import Declaration
from fitkit.schema.notice import Notice


def with_data_read(spec: Spec) -> Spec:
    """Each set's `data` becomes a Dataset, with its selection applied."""
    add_quantities(spec)
    documents: dict[int, Document] = {}
    terms: list[TermSpec] = []
    for term in spec.terms:
        if term.data is not None and not isinstance(term.data, Dataset):
            if id(term.data) not in documents:
                documents[id(term.data)] = open_document(term.data)
            term = replace(term, data=documents[id(term.data)])
        models = [term.model] if term.model else spec.models
        declarations = [kind for model in models for kind in model.declarations]
        kind = declarations[0] if declarations else None
        settings = {**spec.settings, **term.settings}
        if term.data is None:
            terms.append(term)
            continue
        read = partial(_read, kind=kind, settings=settings)
        terms += sets_in_file(term, kind, settings, read, terms, named=len(spec.terms) == 1)
    return replace(spec, terms=tuple(terms))


def add_quantities(spec: Spec) -> None:
    """A model that was not registered in this process, as on a worker, may still bring quantities."""
    for model in spec.every_model:
        for quantity in model.quantities:
            add_quantity(quantity)


def check_unchanged(term: TermSpec, document: Document) -> None:
    if term.sha256 not in (None, document.sha256):
        cause = f"{document.name} has changed since the recipe was written."
        raise InputError(cause, "Restore it, or remove the sha256 line.", code="changed-data", field="data")


def _read(term: TermSpec, kind: type[Declaration] | None, settings: Mapping[str, object]) -> TermSpec:
    document = term.data.document if isinstance(term.data, Dataset) else term.data
    check_unchanged(term, document)
    predict = term.predict.partition(",")[0].strip() if term.predict else None
    if kind and document.from_arrays:
        term = _with_x_and_y_named(term, document, kind, predict)
    refine = partial(kind.selection_for, given=settings) if kind else None
    dataset = open_dataset(term.data, term.selection, term.by, refine)
    term = with_usual_outputs(term, dataset, kind)
    if kind and document.from_arrays:
        dataset = _in_standard_units(dataset, kind, term.predict)
    errors = {name: _for_whole_table(name, stated, dataset, term.data) for name, stated in term.errors.items()}
    return replace(term, data=dataset, selection=Selection(), errors=errors)


def _with_x_and_y_named(term: TermSpec, document: Document, kind: type[Declaration], predict: str | None) -> TermSpec:
    """Arrays named x and y are the variable and the values of the model's first form, in the standard units."""
    table = term.data.table if isinstance(term.data, Dataset) else document.ready[0]
    form = next((form for form in forms_predicting(kind, predict) if len(form.inputs) == 1), None)
    chosen = term.data.selection.columns if isinstance(term.data, Dataset) else {}
    if not form or not {"x", "y"} <= set(table.headers) or table.quantities or term.selection.columns or chosen:
        return term
    quantities = {"x": form.inputs[0], "y": form.output}

    def renamed(entries: Mapping[str, Any]) -> dict[str, Any]:
        return {quantities.get(name, name): entry for name, entry in entries.items()}

    standard = {name: unit for name in form.names if (unit := quantity_named(name).unit)}
    selection = replace(
        term.selection,
        columns={name: header for header, name in quantities.items()},
        units=standard | renamed(term.selection.units),
        ranges=renamed(term.selection.ranges),
    )
    return replace(term, selection=selection, errors=renamed(term.errors))


def _in_standard_units(dataset: Dataset, kind: type[Declaration], predict: str | None) -> Dataset:
    """An array that is named for a quantity states no unit. Where the model needs one, it is the standard one."""
    outputs: list[str | None] = [each.strip() for each in predict.split(",")] if predict else [None]
    try:
        names = [name for output in outputs for name in form_in(dataset, kind, output).names]
    except InputError:
        # The model may work its output out from other columns. If it cannot, binding it says so.
        names = dataset.quantities
    assumed = {
        name: unit for name in names if dataset.column(name).unit is None and (unit := kind.working_unit(name, None))
    }
    if not assumed:
        return dataset
    taken = listing(f"{name} in {unit}" for name, unit in assumed.items())
    notice = Notice.of(
        "assumed-unit",
        f"The arrays state no units, so they were taken as {taken}.",
        f"To confirm or correct that, give each as in {mention('units', *next(iter(assumed.items())))}.",
    )
    table = replace(dataset.table, notices=(*dataset.table.notices, notice))
    return narrowed(dataset.document, table, dataset.selection.overruled_by(Selection(units=assumed)))


def _for_whole_table(name: str, stated: StatedError, dataset: Dataset, given: Any) -> StatedError:
    """An array of errors may cover the whole table, the Dataset that was given, or the rows chosen from it."""
    total = dataset.table.rows_in_file
    if not isinstance(stated, np.ndarray) or stated.size == total:
        return stated
    candidates = [each.rows_in_file for each in (dataset, given) if isinstance(each, Dataset)]
    for rows in candidates:
        if rows.size == stated.size:
            whole = np.full(total, np.nan)
            whole[rows] = stated
            return whole
    sizes = " or ".join(map(str, dict.fromkeys([*(rows.size for rows in candidates), total])))
    cause = f"{mention('errors', name)} has {stated.size} values."
    raise InputError(cause, f"Give one for each of the {sizes} rows of {dataset.table.name}.", code="bad-value")
