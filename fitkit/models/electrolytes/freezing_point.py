"""The depression of the freezing point, however a table gives it."""

import numpy as np

from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.models.worked_out import with_quantity
from fitkit.physics.electrolytes.freezing import ICE_POINT


def with_depression(dataset: Dataset) -> Dataset:
    """A table may give the freezing point itself, or its change: in °C, or with a minus sign."""
    name = next((each for each in ("freezing_depression", "freezing_point") if each in dataset), None)
    if name is None:
        return dataset
    column = dataset.column(name)
    if name == "freezing_point":
        depression = ICE_POINT - dataset.in_unit(name, "K")
    else:
        as_temperature = dataset.in_unit(name, "K")
        depression = units.convert(dataset.numbers(column), str(column.unit), "K", difference=True)
        depression = depression if np.nansum(depression) >= 0 else -depression
        if np.array_equal(depression, as_temperature, equal_nan=True):
            return dataset
    errors = dataset.uncertainty_in(name, "K")
    if errors is not None and dataset.uncertainty_is_share(name):
        errors = errors * np.abs(depression / dataset.in_unit(name, "K"))
    header = f"freezing depression, from {column.header}"
    return with_quantity(dataset, "freezing_depression", header, depression, errors, [name])
