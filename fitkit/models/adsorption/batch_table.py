"""Reads the dose and the units of a batch experiment from its table."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError
from fitkit.mentions import mention, setting
from fitkit.models.worked_out import with_quantity
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

INITIAL = "initial_concentration"
BALANCE = "mass balance"
"""A completed table holds its Dosing among its conditions, under this key."""
# Solutions are dilute and in water.
_PER_LITRE = {"ppm": "mg/L", "ppb": "µg/L"}
_FEWEST_ROWS = 3
# A spreadsheet's arithmetic loses the first of these shares. The second allows for a number that was rounded twice:
# no loading that is measured by itself agrees so well.
_SLACKS = (1e-7, 2e-3)
_DISAGREEMENT = 0.03


class LoadingUnit(Setting, frozen=True):
    """The unit of the loading, which a fit of the concentration has on no axis."""

    depletion: float = 1.0
    """How far a loading of 1 lowers the concentration at a dose of 1."""


class Dosing(NamedTuple):
    doses: Array
    dose_unit: str
    origin: str
    loading: LoadingUnit


def _balance_of(dataset: Dataset, settings: Mapping[str, Setting]) -> Dosing | None:
    """Return None unless the data are of a batch experiment whose loading was worked out from the concentration."""
    switch = settings.get("mass_balance")
    if INITIAL not in dataset or (switch and switch.value == "off") or "u_loading" in dataset:
        return None
    stated, unit = _stated_doses(dataset, settings), dataset.column(_leading(dataset)).unit
    if "loading" not in dataset:
        if stated is None and "concentration" in dataset:
            cause = f"{dataset.table.name} has no loading, and no dose of adsorbent to work it out from."
            cure = f"Give {setting('dose', 'G_PER_L')}, or columns of its mass and the solution's volume."
            raise InputError(cause, cure, code="missing-value")
        return stated and Dosing(stated[0], "g/L", stated[1], _natural_loading(unit))
    column = dataset.column("loading")
    depletion = _depletion(unit, column.unit)
    loading = LoadingUnit(column.unit or "", "", f"column '{column.header}'", depletion or 1.0)
    if stated and depletion:
        return Dosing(stated[0], "g/L", stated[1], loading)
    if "concentration" not in dataset:
        return None
    ratio = _common_ratio(dataset, 1.0 if stated is None else stated[0], loading.depletion)
    if ratio is None:
        return None
    if stated:
        return Dosing(stated[0], "g/L", stated[1], LoadingUnit(loading.value, "", loading.origin, ratio))
    return Dosing(np.full(len(dataset), ratio), "g/L" if depletion else "", "the fall in concentration", loading)


def with_balance(dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
    """Add the dose, and the final concentration if it is missing. Without a balance, hide the initial one."""
    if INITIAL not in dataset:
        return dataset
    if (balance := _balance_of(dataset, settings)) is None:
        if "concentration" not in dataset and "loading" in dataset and "pressure" not in dataset:
            raise InputError(
                f"{dataset.table.name} has the initial concentration, but an isotherm needs the final one.",
                f"Name its column with {mention('columns', 'concentration', 'HEADER')}, or give "
                f"{setting('dose', 'G_PER_L')} and units for both columns, to have it worked out.",
                code="missing-column",
            )
        columns = (replace(each, roles=()) if INITIAL in each.roles else each for each in dataset.columns)
        return replace(dataset, columns=tuple(columns))
    if "concentration" not in dataset:
        unit, taken = dataset.column(INITIAL).unit, balance.doses * balance.loading.depletion
        left = dataset.in_unit(INITIAL, None) - taken * dataset.in_unit("loading", None)
        reason = "is more than the solution held, at that dose."
        dataset.refuse_any(left < 0, dataset.column("loading"), reason, "Check the dose and the units.")
        dataset = with_quantity(dataset, "concentration", "final concentration", left, None, ["loading"], unit)
    read = [name for name in ("dose", "mass", "volume") if name in dataset]
    dataset = replace(dataset, table=replace(dataset.table, conditions={**dataset.table.conditions, BALANCE: balance}))
    return with_quantity(dataset, "dose", "dose of adsorbent", balance.doses, None, read)


def disagreement(dataset: Dataset, depletion: float) -> Iterator[Notice]:
    """Warn if the table's own loading is not the one that its other columns give."""
    if "loading" not in dataset:
        return
    with np.errstate(all="ignore"):
        ratios = _fall(dataset) / (dataset.in_unit("dose", None) * depletion * dataset.in_unit("loading", None))
    if np.isfinite(ratios).any() and abs((ratio := np.median(ratios[np.isfinite(ratios)])) - 1) > _DISAGREEMENT:
        yield Notice.of(
            "implausible-value",
            f"The concentrations and the dose give {ratio:.3g} times the loading in "
            f"'{dataset.column('loading').header}', and the fit follows them.",
            f"Check the units. If that loading was measured by itself, give {setting('mass_balance', 'off')}.",
        )


def _leading(dataset: Dataset) -> str:
    return "concentration" if "concentration" in dataset else INITIAL


def in_concentration_unit(values: Array, unit: str | None, target: str | None) -> Array:
    """A column that states no unit is taken to have that of the other."""
    if not unit or not target:
        return values
    return units.convert(values, _PER_LITRE.get(unit, unit), _PER_LITRE.get(target, target))


def _fall(dataset: Dataset) -> Array:
    initial, final = (dataset.column(name).unit for name in (INITIAL, "concentration"))
    return in_concentration_unit(dataset.in_unit(INITIAL, None), initial, final) - dataset.in_unit(
        "concentration", None
    )


def _stated_doses(dataset: Dataset, settings: Mapping[str, Setting]) -> tuple[Array, str] | None:
    """Return each row's dose in g/L, and where it comes from."""
    if "dose" in settings and settings["dose"].origin == "given":
        return np.full(len(dataset), float(settings["dose"].value)), "given"
    columns = {name: dataset.column(name) for name in ("dose", "mass", "volume") if name in dataset}
    with_units = {name for name, column in columns.items() if column.unit}
    if {"mass", "volume"} <= with_units:
        volume = dataset.in_unit("volume", "L")
        dataset.refuse_any(volume <= 0, columns["volume"], "is no volume of a solution.", "Correct it.")
        origin = f"column '{columns['mass'].header}' over column '{columns['volume'].header}'"
        return dataset.in_unit("mass", "g") / volume, origin
    if "dose" in with_units:
        return dataset.in_unit("dose", "g/L"), f"column '{columns['dose'].header}'"
    return None


def _depletion(concentration: str | None, loading: str | None) -> float | None:
    """Return the concentration that a loading of 1 takes from the solution at 1 g/L, if the units tell."""
    if not concentration or not loading:
        return None
    concentration = _PER_LITRE.get(concentration, concentration)
    for amount in ("g", "mol", "eq"):
        if units.compatible(concentration, f"{amount}/L") and units.compatible(loading, f"{amount}/g"):
            return float(units.convert(units.convert(1, loading, f"{amount}/g"), f"{amount}/L", concentration))
    return None


def _natural_loading(concentration: str | None) -> LoadingUnit:
    for unit in ("mg/g", "mmol/g", "meq/g"):
        if depletion := _depletion(concentration, unit):
            return LoadingUnit(unit, "", "to suit the concentration", depletion)
    return LoadingUnit("", "", "that of the concentration, times L/g")


def _common_ratio(dataset: Dataset, doses: Array | float, depletion: float) -> float | None:
    """Return the fall in concentration over dose · loading, if all rows give one number to within their rounding."""
    fall, loading = _fall(dataset), dataset.in_unit("loading", None)
    of_fall = 2 * _rounding(dataset, "concentration")
    for share in _SLACKS:
        of_loading = np.maximum(_rounding(dataset, "loading"), share * np.abs(loading))
        usable = np.isfinite(fall + loading + doses) & (loading > 2 * of_loading) & (doses > 0)
        if usable.sum() < _FEWEST_ROWS:
            return None
        with np.errstate(all="ignore"):
            low = ((fall - of_fall) / (loading + of_loading) / doses)[usable].max() / depletion
            high = ((fall + of_fall) / (loading - of_loading) / doses)[usable].min() / depletion
        if 0 < low <= high:
            # A dose is most often a round number.
            rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 18))
            return next(each for each in rounded if low <= each <= high)
    return None


def _rounding(dataset: Dataset, name: str) -> Array:
    """Return half a unit of each number's last digit."""
    column = dataset.column(name)

    def last_digit(number: float) -> float:
        try:
            return 10.0 ** min(int(Decimal(f"{number:.12g}").as_tuple().exponent), 0)
        except (InvalidOperation, ValueError):
            return np.nan

    return np.array([last_digit(each) for each in dataset.written_numbers(column).tolist()]) / 2 * abs(column.factor)
