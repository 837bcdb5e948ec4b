"""Turns what a potentiostat recorded into a capacity for each area: at one frequency, from spectra or from sweeps."""

from dataclasses import replace

import numpy as np

from fitkit.data import units
from fitkit.data.columns import Column
from fitkit.data.dataset import Dataset
from fitkit.data.read_options import ReadOptions
from fitkit.data.spectra import SAME_FREQUENCY, one_frequency_notices, with_spectra_reduced
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.schema.notice import Notice

# The nearest frequency that was measured may differ from the one asked for by this factor.
_FARTHEST = 1.5


def at_electrode(dataset: Dataset, options: ReadOptions, every_frequency: Dataset) -> Dataset:
    """`every_frequency` has the rows from before any choice of the frequency. Sweeps have been reduced already."""
    swept = any(field.reduced for field in dataset.table.fields)
    if options.circuit == "cpe":
        dataset = with_spectra_reduced(dataset)
    by_frequency = "capacity" in dataset and "frequency" in dataset and options.circuit != "cpe" and not swept
    in_farads = [column for column in dataset.columns if _is_in_farads(column)]
    used = {
        "frequency": by_frequency,
        "area": in_farads,
        "circuit": by_frequency or options.circuit == "cpe",
        "scan_rate": swept,
        "cycle": swept,
    }
    for name in (name for name in used if getattr(options, name) and not used[name]):
        cause = f"{mention('read', name)} has no effect on this table."
        dataset = dataset.with_notice(Notice.of("unused-setting", cause, "Leave it out."))

    # Each entry says what the capacity still needs, and the argument that gives it.
    missing: dict[str, str] = {}
    if by_frequency:
        dataset, found = _at_frequency(dataset, options.frequency)
        if len(found) > 1:
            span = listing(f"{each:.4g}" for each in found) if len(found) < 6 else f"{found[0]:.4g} to {found[-1]:.4g}"
            missing[f"the frequency: there are {len(found)}, {span} Hz"] = mention("read", "frequency", "HZ")
        else:
            dataset = replace(dataset, notices=(*dataset.notices, *one_frequency_notices(dataset, every_frequency)))
    area, give_area = options.area or dataset.table.area, mention("read", "area", "CM2")
    if in_farads and not area:
        missing["the electrode's area, which the file does not state or leaves at the default"] = give_area
    elif in_farads and not options.area:
        cause = f"The electrode's area was taken from the file, as {area:g} cm²."
        dataset = dataset.with_notice(Notice.of("assumed-condition", cause, f"If it is not, give {give_area}."))

    columns = []
    for column in dataset.columns:
        if column in in_farads and area:
            column = replace(column, unit=f"{column.unit}/cm²", factor=column.factor / area)
        if missing and "capacity" in column.roles and not column.lacks:
            cause = f"{dataset.table.name}: the capacity needs {'. It also needs '.join(missing)}."
            cure = f"Give {' and '.join(missing.values())}."
            if by_frequency and len(found) > 1:
                cure += (
                    f" For the capacity from whole spectra, give {mention('read', 'circuit', 'cpe')} and no frequency."
                )
            column = replace(column, lacks=InputError(cause, cure, code="missing-value"))
        columns.append(column)
    return replace(dataset, columns=tuple(columns))


def _is_in_farads(column: Column) -> bool:
    return bool({"capacity", "u_capacity"} & set(column.roles)) and units.compatible(column.unit or "", "F")


def _at_frequency(dataset: Dataset, wanted: float | None) -> tuple[Dataset, list[float]]:
    """Keep the rows at the frequency nearest to `wanted`, if that is given, and list the frequencies that remain."""
    hertz = dataset.in_unit("frequency", "Hz")
    if (steady := ~(hertz > 0)).any():
        dataset, hertz = dataset.leaving_out(steady, "they have no frequency"), hertz[~steady]
    if wanted and hertz.size:
        nearest = float(hertz[np.abs(np.log(hertz) - np.log(wanted)).argmin()])
        if not 1 / _FARTHEST <= nearest / wanted <= _FARTHEST:
            raise InputError(
                f"{mention('read', 'frequency', f'{wanted:g}')}: the nearest in {dataset.table.name} is "
                f"{nearest:.4g} Hz.",
                f"Give one from {hertz.min():.4g} to {hertz.max():.4g} Hz that was measured.",
                code="bad-value",
            )
        dataset = dataset.keep(np.abs(hertz / nearest - 1) <= SAME_FREQUENCY)
        if abs(nearest / wanted - 1) > SAME_FREQUENCY:
            cause = f"The nearest frequency, {nearest:.4g} Hz, was used."
            cure = f"To confirm it, give {mention('read', 'frequency', f'{nearest:.4g}')}."
            dataset = dataset.with_notice(Notice.of("assumed-condition", cause, cure))
        return dataset, [nearest]
    found: list[float] = []
    for each in np.unique(hertz).tolist():
        if not found or each > found[-1] * (1 + SAME_FREQUENCY):
            found.append(each)
    return dataset, found
