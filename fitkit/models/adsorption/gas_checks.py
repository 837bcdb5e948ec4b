"""Checks what a model takes of the gas: that it is one, that it is ideal, and that its loading is absolute."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.loops import Course, third_differences
from fitkit.data.sorption import loading_is_excess
from fitkit.errors import InputError
from fitkit.mentions import mention, setting
from fitkit.models.isosteres import ROOM_TEMPERATURE, isotherms_among
from fitkit.models.situation import Situation
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.schema.notice import Notice

if TYPE_CHECKING:
    from fitkit.models.adsorption.experiment import SorptionModel

# In mol/L. Below this, an excess is within about 1 % of the absolute loading.
_DENSE = 0.25
# In mol/L. Below this, no gas has a fugacity that is 5 % from its pressure.
_RAREFIED = 0.02
_MOST_LOG_FUGACITY = 0.05
_LEAST_FALL = 0.03
_TIMES_THE_SCATTER = 4.0
_FEWEST_POINTS = 6


def check_gas(model: "SorptionModel", dataset: Dataset) -> None:
    if not (model.is_real or model.is_excess):
        return
    needed = [model.driver_axis, *([model.loading_axis] if model.setting("adsorbed_volume") else [])]
    for axis in (axis for axis in needed if axis.unit is None):
        cause = f"The {axis.name} states no unit, which a real gas or an excess needs."
        raise InputError(cause, f"Give it with {mention('units', axis.name, 'UNIT')}.", code="missing-unit")
    x = {axis.name: dataset.in_unit(axis.name, axis.unit) for axis in (model.driver_axis, *model.temperature_axes)}
    liquid = np.isfinite(sum(x.values())) & np.isnan(model.gas_phase.fugacity(x["pressure"], model.temperatures(x)))
    if model.gas and liquid.any():
        kelvin = np.broadcast_to(model.temperatures(x), liquid.shape)[liquid][0]
        saturated = float(model.gas.vapour_pressure(kelvin)) / model.gas_phase.megapascals
        state = f"condenses at {saturated:.4g} {model.driver_axis.unit}" if np.isfinite(saturated) else "is too dense"
        cure = f"Check the temperature and the pressure's unit, or leave such rows out with {mention('ranges')}."
        dataset.refuse_any(
            liquid, dataset.column("pressure"), f"is no gas: at {kelvin:g} K {model.gas.name} {state}.", cure
        )


def gas_notices(
    model: "SorptionModel", situation: Situation, pressure: Array | None, loading: Array | None
) -> Iterator[Notice]:
    """`pressure` and `loading` are the measured ones, or None if there are none."""
    if model.driver != "pressure" or pressure is None:
        return
    yield from _non_ideal_gas(model, pressure, model.temperatures(situation.x) if model.temperature else None)
    if loading is not None and not model.is_excess:
        yield from _falling_loading(model, situation, pressure, loading)


def relative_driver_notices(model: "SorptionModel") -> Iterator[Notice]:
    """For a fit at several temperatures."""
    if model.driver_axis.unit is None or units.compatible(model.driver_axis.unit, ""):
        yield Notice.of(
            "assumed-condition",
            f"The {model.driver} has no unit. If it is relative, as p/p₀ is, the enthalpy is only the excess over "
            "that of condensation.",
            "For the whole, give absolute values.",
            field="data",
        )


def volume_notices(model: "SorptionModel") -> Iterator[Notice]:
    """For a model that has turned its loading into moles."""
    if model.takes_volume_at_stp:
        cause = f"The loading in {model.loading_axis.unit} was taken for gas at STP, 0 °C and 1 atm."
        yield Notice.of("assumed-condition", cause, f"To confirm, give {mention('units', 'loading', 'cm3(STP)/g')}.")


def _excess_cure(model: "SorptionModel") -> str:
    needed = [setting("amount", "excess")]
    if not model.gas:
        needed.append(setting("adsorptive", "GAS"))
    if not model.temperature:
        needed.append(setting("temperature", "KELVIN"))
    return f"Give {' with '.join([needed[0], ' and '.join(needed[1:])] if needed[1:] else needed)}"


def stated_excess(model: "SorptionModel", dataset: Dataset) -> Iterator[Notice]:
    if model.settings["amount"].origin != "default" or not model.megapascals or not loading_is_excess(dataset):
        return
    pressure = model.megapascals * dataset.in_unit("pressure", model.driver_axis.unit)
    temperature = dataset.in_unit("temperature", "K") if model.several_temperatures else model.temperature
    density = np.nanmax(
        pressure / (GAS_CONSTANT * (ROOM_TEMPERATURE if temperature is None else temperature)), initial=0
    )
    if density > _DENSE:
        yield Notice.of(
            "excess-loading",
            "The file says that the loading is an excess, but it was fitted as the absolute one. The gas reaches "
            f"about {density:.2g} mol/L, so the excess is markedly less than what is adsorbed.",
            f"{_excess_cure(model)}, or {setting('amount', 'absolute')} to describe the excess as it stands.",
        )


def _non_ideal_gas(model: "SorptionModel", pressure: Array, temperature: Array | None) -> Iterator[Notice]:
    if model.settings["gas"].origin != "default" or not model.gas or not model.megapascals:
        return
    pressure, kelvin = np.broadcast_arrays(
        pressure * model.megapascals, ROOM_TEMPERATURE if temperature is None else temperature
    )
    # The densest point of each isotherm is about the least ideal.
    tops = [rows[pressure[rows].argmax()] for rows in isotherms_among(kelvin)]
    pressure, kelvin = np.minimum(pressure[tops], model.gas.vapour_pressure(kelvin[tops])), kelvin[tops]
    if (pressure / (GAS_CONSTANT * kelvin)).max() < _RAREFIED:
        return
    logarithms = np.nan_to_num(np.log(model.gas.state(pressure, kelvin).fugacity_coefficient))
    if abs(worst := logarithms[np.abs(logarithms).argmax()]) > _MOST_LOG_FUGACITY:
        where, more = (
            ("", "") if temperature is not None else (", at 25 °C,", f" and {setting('temperature', 'KELVIN')}")
        )
        yield Notice.of(
            "non-ideal-gas",
            f"The gas was taken as ideal, but the fugacity of {model.gas.name}{where} is {np.exp(worst):.2f} times its "
            "highest pressure here. The constants then describe the curve, and are not thermodynamic ones.",
            f"Give {setting('gas', 'real')}{more}, or {setting('gas', 'ideal')} to confirm.",
        )


def _falling_loading(model: "SorptionModel", situation: Situation, pressure: Array, loading: Array) -> Iterator[Notice]:
    """No absolute loading falls as the pressure rises."""
    past = np.zeros(loading.size, dtype=bool)
    for rows in isotherms_among(situation.x.get("temperature", np.zeros(loading.size))):
        rows = rows[np.argsort(pressure[rows], kind="stable")]
        past[rows[_start_of_fall(pressure[rows], loading[rows]) :]] = True
    if past.any():
        yield Notice.of(
            "excess-loading",
            "The loading falls as the pressure rises, as an excess does and no absolute loading can.",
            f"{_excess_cure(model)}. At a low pressure, suspect a leak or the dead volume.",
        )
        yield Notice.of(
            "outside-validity",
            f"{situation.points(past)} past the loading's maximum, where {model.name} as it was fitted does not hold.",
            f"Fit them as an excess, or leave them out with {mention('ranges')}.",
        )


def _start_of_fall(pressure: Array, loading: Array) -> int:
    """Return the first place past a maximum from which the loading has clearly fallen, or else the number of points."""
    count = loading.size
    if count < _FEWEST_POINTS or loading[-1] >= (1 - _LEAST_FALL) * loading.max():
        return count
    # The mean of two neighbours keeps one mistyped row from making a maximum.
    pairs = (loading[:-1] + loading[1:]) / 2
    peak, top = pairs.max(), int(pairs.argmax())
    top += int(loading[top + 1] > loading[top])
    fall, upper = peak - loading[-1], slice(max(min(top - 3, count // 2, count - _FEWEST_POINTS), 0), None)
    # On a noisy plateau the last point alone may be low.
    lasting = top < count - 2 and loading[top] - loading[-2] > fall / 4
    clear = fall > max(_LEAST_FALL * peak, _TIMES_THE_SCATTER * _scatter(pressure[upper], loading[upper]))
    return top + 1 if lasting and clear else count


def _scatter(pressure: Array, loading: Array) -> float:
    """Return the noise, from how far each four neighbouring rows miss a parabola in p or, if that is less, in ln p."""
    curve = Course(pressure, loading).part(pressure > 0).in_order()
    misses = (third_differences(scale(curve.pressure), curve.loading) for scale in (np.asarray, np.log))
    return min((float(np.sqrt(np.mean(each**2))) for each in misses if each.size > 1), default=np.inf)
