"""What an electrode's model needs of its data: the right columns, and potentials against one reference."""

from collections.abc import Iterator
from dataclasses import replace

from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.headers import squash
from fitkit.data.references import reference_column, references_of
from fitkit.data.selection import Selection
from fitkit.data.table import Table
from fitkit.data.voltammogram import CURRENTS
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.models.declaration import Declaration
from fitkit.models.situation import Fit
from fitkit.schema.notice import Notice


def with_surface_excess(table: Table, selection: Selection) -> Selection:
    """In other tables, an amount per area that is headed Γ or `surface excess` is a loading."""
    if "surface_density" in (*table.quantities, *selection.columns):
        return selection
    found = [
        field.header
        for field in table.fields
        if ("loading" in field.reading.quantities or squash(field.reading.name) in ("γ", "gamma"))
        and not field.reading.uncertainty
        and units.compatible(selection.units.get("surface_density") or field.reading.unit or "", "mol/m²")
    ]
    if len(found) != 1 or found[0] in selection.columns.values():
        return selection
    return replace(selection, columns={**selection.columns, "surface_density": found[0]})


def require_both_sweeps(dataset: Dataset, outputs: set[str]) -> None:
    has_current = "potential" in dataset and any(name in dataset for name in CURRENTS)
    if has_current and not any(name in dataset for name in outputs - {"potential"}):
        raise InputError(
            f"{dataset.table.name} has a current, but its potential does not sweep both ways, so it gives no capacity.",
            "Give a whole cycle of a voltammogram, in the order in which it was recorded.",
            code="unsuitable-data",
            field="data",
        )


def one_reference(dataset: Dataset) -> str | None:
    """Return the reference of the potentials, if the data name it."""
    found = references_of(dataset)
    if len(found) > 1:
        column = reference_column(dataset)
        assert column
        raise InputError(
            f"{dataset.table.name}: the potentials are against different reference electrodes ({listing(found)}), "
            "so they are not on one scale.",
            f"Convert them to one, or give each its own potential of zero charge with "
            f"{mention('by', value=column.header)} and {mention('separate', value='e_pzc')}.",
            code="several-series",
        )
    return found[0] if found else None


def mixed_references(model: Declaration, fit: Fit) -> Iterator[Notice]:
    """The sets of a joint fit are read apart, so only the fit shows that their references differ."""
    found = {each.setting("reference") for each in (model, *fit.sharing.get("e_pzc", ()))} - {None}
    if len(found) > 1:
        yield Notice.of(
            "outside-validity",
            f"Sets against different reference electrodes ({listing(sorted(found))}) share one e_pzc.",
            f"Add {mention('separate', value='e_pzc')} and leave it free, or convert the potentials to one scale.",
        )
