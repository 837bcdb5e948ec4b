"""What else is in the solution. A column that names another solvent or a further salt is used, or else refused."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units, words
from fitkit.data.columns import Column
from fitkit.data.dataset import Dataset
from fitkit.data.salts import is_salt, parse_salt, salts_in
from fitkit.errors import InputError, listing
from fitkit.mentions import mention, setting
from fitkit.models.electrolytes.salt_columns import SaltAmount, salt_amount
from fitkit.physics.electrolytes.references import REFERENCES
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_PROPERTIES = {"permittivity": "", "solvent_density": "kg/L"}
_SAME_PROPERTY = 0.005
# Alone in its cup, a salt has at least this share of the ions that another cup has. In a mixture the shares sum to 1.
_LEAST_ALONE, _LEAST_TOGETHER = 0.5, 1.5
_SAME_OSMOTIC = 0.02
_SAME_STRENGTH = 0.05


def solvent_properties(dataset: Dataset, settings: Mapping[str, Setting]) -> dict[str, Setting]:
    """Those that columns give, and the user did not."""
    found = {}
    for name, unit in _PROPERTIES.items():
        if name not in dataset or not dataset.has_numbers(column := dataset.column(name)):
            continue
        values = dataset.in_unit(name, unit if column.unit else None)
        values = values[np.isfinite(values)]
        if np.ptp(values) > _SAME_PROPERTY * values.max():
            raise _several(dataset, column, f"one {name}")
        if name not in settings and not (name == "permittivity" and "bjerrum_length" in settings):
            found[name] = Setting(float(values.mean()), unit, f"column '{column.header}'")
    return found


def check_solvent(dataset: Dataset, *, is_described: bool, takes_others: bool) -> None:
    """`is_described` tells whether the solvent's permittivity was given, so that water is not assumed."""
    for place, column in _other_solvents(dataset):
        if column and len(set(dataset.cells(column))) > 1:
            raise _several(dataset, column, "one solvent")
        if not is_described:
            cure = f"Give its {setting('permittivity')} and {setting('solvent_density', 'KG_PER_L')}."
            raise InputError(
                f"{dataset.table.name}: {place}, so the solvent is not plain water.",
                cure if takes_others else "This model is for water only. Use pitzer, at one temperature.",
                code="missing-value",
            )


def solvent_in_name(dataset: Dataset) -> Iterator[Notice]:
    """For a fit that takes the solvent to be water."""
    if named := _solvents_in(f"{dataset.table.name} {dataset.table.title}"):
        yield Notice.of(
            "assumed-condition",
            f"The solvent was taken to be water, but the name of {dataset.table.name} mentions {named[0]}.",
            f"If that is the solvent, give {setting('permittivity')} and {setting('solvent_density', 'KG_PER_L')}.",
        )


def _several(dataset: Dataset, column: Column, what: str) -> InputError:
    cells = list(dict.fromkeys(filter(None, dataset.cells(column))))
    return InputError(
        f"{dataset.table.name}: column '{column.header}' holds several values ({listing(cells, 6)}), and one fit takes "
        f"{what}.",
        f"Choose it, as in {mention('where', column.header, cells[0])}.",
        code="several-series",
    )


def _words_of(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text)


def _solvents_in(text: str) -> list[str]:
    return [word for word in _words_of(text) if words.is_listed(word, "other_solvents")]


def _is_water(text: str) -> bool:
    named = _words_of(text)
    return not named or (not _solvents_in(text) and any(words.is_listed(word, "water") for word in named))


def _other_solvents(dataset: Dataset) -> Iterator[tuple[str, Column | None]]:
    """Each statement that the solvent is not water alone, and the column that makes it."""
    if not _is_water(stated := str(dataset.table.conditions.get("solvent", ""))):
        yield f"the file names the solvent '{stated}'", None
    for column in _further_columns(dataset):
        cells = dataset.cells(column)
        if not dataset.has_numbers(column):
            is_named = any(words.is_listed(word, "solvent") for word in _words_of(column.header))
            others = [cell for cell in cells if not _is_water(cell) and not words.is_listed(cell, "none")]
            if is_named and others:
                yield f"column '{column.header}' says '{others[0][:40]}'", column
        elif not set(column.roles) & {*_PROPERTIES, "water_activity", "density"} and _is_share_of_other(
            dataset, column
        ):
            yield f"column '{column.header}' holds {next(filter(None, cells))}", column


def _is_share_of_other(dataset: Dataset, column: Column) -> bool:
    numbers, named = dataset.written_numbers(column), _words_of(column.header)
    numbers = numbers[np.isfinite(numbers)]
    if _solvents_in(column.header):
        return bool(numbers.any())
    is_share = "%" in column.header or any(words.is_listed(word, "share") for word in named)
    # Water's own share falls as salt is added. One that stands still is that in a mixed solvent.
    is_still = np.unique(numbers).size <= numbers.size / 3
    return is_share and _is_water(column.header) and is_still and not np.isin(numbers, (1, 100)).all()


def _further_columns(dataset: Dataset) -> list[Column]:
    return [each for each in dataset.columns[: len(dataset.table.fields)] if not each.uncertainty]


def check_other_salts(dataset: Dataset, ions: Mapping[str, int], known: Collection[str], strength: Array) -> None:
    """`ions` has ν for each column of amounts that the model reads, and `known` its salts. `strength` is theirs."""
    own = [parse_salt(each) for each in known]
    for column in _further_columns(dataset):
        if set(column.roles) & {*ions, "reference_molality"} and not _is_second(dataset, column, ions):
            continue
        amount, numbers = salt_amount(dataset.table.fields[column.index]), dataset.written_numbers(column)
        named = None
        if not dataset.has_numbers(column):
            if words.is_listed(column.header, "second_salt") and not _has_zero_amounts(dataset):
                formulas = [each for cell in set(dataset.cells(column)) for each in salts_in(cell)]
                named = next((each for each in sorted(formulas) if parse_salt(each) not in own), None)
        elif words.is_listed(dataset.table.fields[column.index].reading.name, "ionic_strength"):
            named = "a further salt" if _exceeds(dataset, column, strength) else None
        elif not np.nan_to_num(numbers).any():
            continue
        elif amount:
            is_harmless = amount.salt in own or _is_another_cup(dataset, column, amount, ions)
            named = None if is_harmless else amount.formula
        elif "second_molality" in column.roles:
            named = "a second salt"
        if named:
            raise _second_salt(dataset, column, named, len(known))


def _is_second(dataset: Dataset, column: Column, ions: Mapping[str, int]) -> bool:
    """A header such as m(NaCl) reads as a molality, though another column was chosen for that."""
    return not column.chosen and any(role in dataset.selection.columns for role in column.roles if role in ions)


def _has_zero_amounts(dataset: Dataset) -> bool:
    return "second_molality" in dataset and not np.nan_to_num(dataset.in_unit("second_molality", None)).any()


def _exceeds(dataset: Dataset, column: Column, strength: Array) -> bool:
    """Whether a stated ionic strength is more than the model's salts give, on either scale."""
    stated = dataset.written_numbers(column) * column.factor
    for unit in ("mol/kg", "mol/L"):
        if units.compatible(column.unit or "", unit):
            stated = units.convert(stated, str(column.unit), unit)
    if column.unit and not any(units.compatible(column.unit, unit) for unit in ("mol/kg", "mol/L")):
        return False
    # A molality exceeds the molarity by up to a few per cent for each mol/kg, and a table rounds both.
    return bool(np.mean(stated > strength * (1 + _SAME_STRENGTH * (1 + strength)) + 1e-3) > 0.25)


def _is_another_cup(dataset: Dataset, column: Column, amount: SaltAmount, ions: Mapping[str, int]) -> bool:
    """An isopiestic table may list several solutions that were in equilibrium, each of one salt."""
    if "molality" not in ions or "osmotic" not in dataset or amount.scale == "concentration":
        return False
    other = units.convert(dataset.written_numbers(column), amount.unit or "mol/kg", "mol/kg")
    ours = np.sum([count * dataset.in_unit(role, "mol/kg") for role, count in ions.items()], axis=0)
    with np.errstate(all="ignore"):
        if "reference_molality" not in dataset:
            if amount.formula not in REFERENCES:
                return False
            misses = 2 * other * REFERENCES[amount.formula].osmotic(other) / (ours * dataset["osmotic"]) - 1
            return bool(np.nanmedian(np.abs(misses)) < _SAME_OSMOTIC)
        shares = np.array([ours, amount.salt.valences.ions * other]) / (2 * dataset["reference_molality"])
    shares = shares[:, np.isfinite(shares).all(axis=0) & (shares[1] > 0)]
    return not shares.size or bool(shares.min() > _LEAST_ALONE and np.median(shares.sum(axis=0)) > _LEAST_TOGETHER)


def _second_salt(dataset: Dataset, column: Column, named: str, salts: int) -> InputError:
    cause = f"{dataset.table.name}: column '{column.header}' shows that the solution holds {named} too"
    otherwise = "Keep to the rows without it, or remove the column if it means something else."
    if salts > 1:
        return InputError(f"{cause}, and this model is for two salts.", otherwise, code="unsuitable-data", field="data")
    cure = f"Use pitzer-mixture with {setting('second_salt', named if is_salt(named) else 'FORMULA')}."
    cure = f"{cure} Or else {otherwise[0].lower()}{otherwise[1:]}"
    return InputError(f"{cause}, and this model is for one salt.", cure, code="unsuitable-data", field="data")
