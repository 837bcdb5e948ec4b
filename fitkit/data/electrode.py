"""Turns what an impedance analyser recorded into a capacity for each area, at one frequency."""

from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.columns import Column
from fitkit.data.dataset import Dataset
from fitkit.data.read_options import ReadOptions
from fitkit.errors import InputError, listing
from fitkit.schema.notice import Notice

# Instruments repeat a frequency only to about this share.
_SAME = 0.02
_FARTHEST = 1.5


def at_electrode(dataset: Dataset, options: ReadOptions) -> Dataset:
    by_frequency = "capacity" in dataset and "frequency" in dataset
    whole = [column for column in dataset.columns if _is_whole_capacity(column)]
    for name, used in (("frequency", by_frequency), ("area", whole), ("circuit", by_frequency)):
        if getattr(options, name) and not used:
            dataset = dataset.with_notice(Notice("unused-setting", f"--read {name} has no effect on this table."))
    lacks = []
    if by_frequency:
        dataset, found = _at_frequency(dataset, options.frequency)
        if len(found) > 1:
            span = listing(f"{each:.4g}" for each in found) if len(found) < 6 else f"{found[0]:.4g} to {found[-1]:.4g}"
            lacks.append(f"the frequency: there are {len(found)}, {span} Hz. Give --read frequency=HZ")
    area = options.area or dataset.table.area
    if whole and not area:
        lacks.append(
            "the electrode's area, which the file does not state or leaves at the default. Give --read area=CM2"
        )
    elif whole and not options.area:
        message = f"The electrode's area was taken from the file, as {area:g} cm². If it is not, give --read area=CM2."
        dataset = dataset.with_notice(Notice("assumed-condition", message))

    def finished(column: Column) -> Column:
        if column in whole and area:
            column = replace(column, unit=f"{column.unit}/cm²", factor=column.factor / area)
        message = f"{dataset.table.name}: the capacity needs {'. It also needs '.join(lacks)}."
        return replace(column, lacks=message) if lacks and "capacity" in column.roles else column

    return replace(dataset, columns=tuple(map(finished, dataset.columns)))


def _is_whole_capacity(column: Column) -> bool:
    return bool({"capacity", "u_capacity"} & set(column.roles)) and units.compatible(column.unit or "", "F")


def _at_frequency(dataset: Dataset, wanted: float | None) -> tuple[Dataset, list[float]]:
    """The rows at the nearest one, and the frequencies that are left."""
    hertz = dataset.in_unit("frequency", "Hz")
    if (steady := ~(hertz > 0)).any():
        dataset, hertz = dataset.leaving_out(steady, "they have no frequency"), hertz[~steady]
    if wanted and hertz.size:
        nearest = float(hertz[np.abs(np.log(hertz) - np.log(wanted)).argmin()])
        if not 1 / _FARTHEST <= nearest / wanted <= _FARTHEST:
            raise InputError(
                f"--read frequency={wanted:g}: the nearest in {dataset.table.name} is {nearest:.4g} Hz. Give one from "
                f"{hertz.min():.4g} to {hertz.max():.4g} Hz that was measured."
            )
        dataset = dataset.keep(np.abs(hertz / nearest - 1) <= _SAME)
        if abs(nearest / wanted - 1) > _SAME:
            dataset = dataset.with_notice(
                Notice("assumed-condition", f"The nearest frequency, {nearest:.4g} Hz, was used.")
            )
        return dataset, [nearest]
    found: list[float] = []
    for each in np.unique(hertz).tolist():
        if not found or each > found[-1] * (1 + _SAME):
            found.append(each)
    return dataset, found
