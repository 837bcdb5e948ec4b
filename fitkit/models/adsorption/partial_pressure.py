"""The pressure of a gas that is diluted in another."""

import numpy as np

from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.mentions import mention
from fitkit.models.worked_out import with_quantity
from fitkit.schema.notice import Notice


def with_partial_pressure(dataset: Dataset) -> Dataset:
    """Multiply the pressure by a column of mole fractions, unless its header says that it is partial already."""
    if "mole_fraction" not in dataset or "pressure" not in dataset:
        return dataset
    total = dataset.column("pressure")
    if "partial" in total.header.lower() or units.compatible(total.unit or "Pa", ""):
        return dataset
    column, fractions = dataset.column("mole_fraction"), dataset.in_unit("mole_fraction", "")
    if (fractions[np.isfinite(fractions)] == 1).all():
        return dataset
    cure = f"If it is a percentage, give {mention('units', 'mole_fraction', '%')}."
    dataset.refuse_any((fractions < 0) | (fractions > 1), column, "is no mole fraction, which is from 0 to 1.", cure)
    unit = units.plain(total.unit)
    errors = dataset.uncertainty_in("pressure", unit, may_vanish=True)
    notice = Notice.of(
        "mixture",
        f"The isotherm was fitted against the partial pressure, '{total.header}' times '{column.header}'. That holds "
        "if the rest of the gas is hardly adsorbed.",
        "If it is, fit each pure gas, and predict the mixture from those fits.",
        field="data",
    )
    return with_quantity(
        dataset.with_notice(notice),
        "pressure",
        "partial pressure",
        fractions * dataset.in_unit("pressure", unit),
        None if errors is None else fractions * errors,
        ["pressure", "mole_fraction"],
        unit,
    )
