"""The adsorption of a mixture, predicted from the fits of its pure gases by ideal adsorbed solution theory."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data import units
from fitkit.data.points import on_axes, read_points
from fitkit.errors import InputError, listing
from fitkit.inference import recorded
from fitkit.inference.propagation import Propagated, propagated
from fitkit.mentions import mention, setting
from fitkit.models.adsorption.experiment import SorptionModel
from fitkit.models.adsorption.gas_checks import volume_notices
from fitkit.models.adsorption.own_isotherm import OwnIsotherm
from fitkit.models.declaration import Declaration
from fitkit.models.isosteres import ONE_ISOTHERM, TEMPERATURE_AXIS, isotherm_of
from fitkit.physics.sorption import iast
from fitkit.results.result import Result
from fitkit.schema.common import Axis
from fitkit.schema.notice import Notice

# Fractions such as 0.333 three times are meant to add up to 1.
_ROUNDING = 2e-3
_BEYOND = 1.1


@dataclass(frozen=True)
class MixturePrediction:
    at: dict[str, Array]
    columns: dict[str, Propagated]
    units: dict[str, str]
    warnings: list[Notice]
    notes: list[str]


class _Gas:
    """One pure gas's fit. Its pressures are in the first fit's unit, and its loadings in one molar unit for all."""

    def __init__(self, label: str, result: Result) -> None:
        self.label, self.result, self.problem = label, result, result._problem()
        self.term = self.problem.terms[0]
        model = self._as_isotherm(self.term.model)
        if not isinstance(model, SorptionModel) or model.driver != "pressure" or model.loading_axis.name != "loading":
            cause = (
                f"{label} is a fit of {model.name} to {model.output.name}, which gives no spreading pressure of a gas."
            )
            raise InputError(cause, "Fit an isotherm to loadings and pressures.", code="wrong-result", field="fits")
        if any(
            (term.model.name, term.model_names) != (model.name, self.term.model_names) for term in self.problem.terms
        ):
            cause = f"The sets of {label} have parameters of their own, so it is no one isotherm."
            raise InputError(cause, "Fit the set that you mean by itself.", code="wrong-result", field="fits")
        self.model, self.pressure_factor, self.loading_factor = model, 1.0, 1.0

    def _as_isotherm(self, model: Declaration) -> Declaration:
        is_own = not isinstance(model, SorptionModel) and isotherm_of(model) and "pressure" in self.term.data.x
        return OwnIsotherm(model, self.term.data.x["pressure"]) if is_own else model

    def conditions(self, kelvin: Array | None) -> Arrays:
        return {"temperature": kelvin} if kelvin is not None and self.model.several_temperatures else {}

    def pure(self, p: Arrays, kelvin: Array | None) -> iast.PureGas:
        def in_common_units(name: str, fugacity: Array) -> Array:
            x = {"pressure": fugacity * self.pressure_factor, **self.conditions(kelvin)}
            if isinstance(self.model, OwnIsotherm):
                own = getattr(self.model, name)(x, self.term.for_model(named))
            else:
                own = self.term.across_conditions(lambda model, values: getattr(model, name)(x, values), named)
            return np.asarray(self.loading_factor * own)

        named = self.problem.with_tied(p)
        return iast.PureGas(lambda at: in_common_units("adsorbed", at), lambda at: in_common_units("spreading", at))

    def fugacity(self, pressure: Array, kelvin: Array | None) -> Array:
        x = {"pressure": pressure * self.pressure_factor, **self.conditions(kelvin)}
        return self.model.as_fugacity(x)["pressure"] / self.pressure_factor

    def fugacity_in_mixture(self, fraction: float, total: Array, kelvin: Array | None) -> Array:
        """Lewis's rule. A vapour that alone would condense at the total pressure is taken at its partial one."""
        by_rule = fraction * self.fugacity(total, kelvin)
        return np.where(np.isnan(by_rule), self.fugacity(fraction * total, kelvin), by_rule)

    def highest_fugacity(self) -> float:
        found = (
            term.data.y if term.model.output.name == "pressure" else self.model.as_fugacity(term.data.x)["pressure"]
            for term in self.problem.terms
        )
        return max(float(each.max()) for each in found) / self.pressure_factor


def predict_mixture(fits: Mapping[str, Result], fractions: Any, at: Mapping[str, Any]) -> MixturePrediction:
    """The keys of `fits` are what messages call them."""
    if len(fits) < 2:
        cause = "A mixture needs the fits of two gases or more."
        raise InputError(cause, "Give one for each gas.", code="missing-value", field="fits")
    shares, points = _fractions(fractions, len(fits)), read_points(at)
    gases = [_Gas(label, result) for label, result in fits.items()]
    notices = [*_put_in_one_unit(gases)]
    first = gases[0].model
    axes = [
        Axis("pressure", "pressure", first.driver_axis.unit),
        *([TEMPERATURE_AXIS] if "temperature" in points else []),
    ]
    x = on_axes(axes, points)
    if not (x["pressure"] > 0).all():
        raise InputError(f"{mention('at', 'pressure')} must be positive.", "Correct it.", code="bad-value")
    kelvin = _temperature(gases, x)
    partial = [gas.fugacity_in_mixture(share, x["pressure"], kelvin) for gas, share in zip(gases, shares, strict=True)]
    own_units = np.array([_moles_in_first_unit(gas, gases[0]) for gas in gases])

    def solved(each: Sequence[Arrays]) -> iast.AdsorbedMixture:
        return iast.mixture([gas.pure(p, kelvin) for gas, p in zip(gases, each, strict=True)], partial)

    def quantities(each: list[Arrays]) -> Array:
        moles = solved(each).loadings
        loadings = [amount / unit for amount, unit in zip(moles, own_units, strict=True)]
        return np.concatenate([*loadings, sum(loadings), moles[0] / moles[1] * shares[1] / shares[0]], axis=-1)

    names = [*(f"loading_{number}" for number in range(1, len(gases) + 1)), "total_loading", "selectivity"]
    records = [gas.result._record for gas in gases]
    found = propagated(records, quantities, len(names) * x["pressure"].size)
    columns = {
        name: Propagated(*parts)
        for name, parts in zip(names, np.split(np.array(found), len(names), axis=1), strict=True)
    }
    needed = solved([recorded.best_values(record) for record in records]).pure_fugacities
    notices += _reach_notices(gases, np.reshape(needed, (len(gases), -1)), x, kelvin)
    notices += [notice.at(gas.label) for gas in gases for notice in gas.result.warnings]
    in_units = {axis.name: axis.unit or "" for axis in axes} | dict.fromkeys(names[:-1], first.loading_axis.unit or "")
    return MixturePrediction(x, columns, in_units | {"selectivity": ""}, notices, list(_notes(gases)))


def _fractions(given: Any, count: int) -> Array:
    items = given.split(",") if isinstance(given, str) else np.ravel(np.asarray(given, dtype=object)).tolist()
    place = mention("fractions")
    shares = np.array([units.parse_amount(item, "", place) for item in items])
    if shares.size != count:
        cause = f"{place} has {shares.size} value(s) for {count} gases."
        raise InputError(cause, "Give the mole fraction of each, in the order of the fits.", code="bad-value")
    if not (shares > 0).all():
        raise InputError(f"{place} must all be positive.", "Leave out a gas that is absent.", code="bad-value")
    if abs(shares.sum() - 1) > _ROUNDING:
        cure = "For a carrier gas that is not adsorbed, give the others' shares of their own partial pressure."
        raise InputError(
            f"{place} add up to {shares.sum():g}, and not to 1.", f"Correct them. {cure}", code="bad-value"
        )
    return np.asarray(shares / shares.sum())


def _put_in_one_unit(gases: Sequence[_Gas]) -> Iterator[Notice]:
    models = [gas.model for gas in gases]
    pressures = [model.megapascals for model in models]
    if all(model.driver_axis.unit is None for model in models):
        yield Notice.of(
            "assumed-unit", "The fits state no unit of pressure, and were taken to have the same.", field="fits"
        )
    else:
        for gas, size in zip(gases, pressures, strict=True):
            if size is None:
                cause = (
                    f"The pressure of {gas.label} is relative or has no unit, so it cannot be set beside the others'."
                )
                raise InputError(cause, "Fit it against an absolute pressure.", code="missing-unit", field="fits")
            gas.pressure_factor = (pressures[0] or size) / size
    for per in ("g", "m2", "cm3"):
        if all(sizes := [model.moles_in_unit(per) for model in models]):
            for gas, size in zip(gases, sizes, strict=True):
                gas.loading_factor = size or 1.0
                yield from (notice.at(gas.label) for notice in volume_notices(gas.model))
            return
    written = [model.loading_axis.unit for model in models]
    for gas, unit in zip(gases, written, strict=True):
        if units.compatible(unit or "m", "g/g") and not gas.model.molar_mass:
            cause = f"The loading of {gas.label} is by weight, and the theory counts moles."
            cure = f"Fit it again with {setting('adsorptive', 'GAS')} or {setting('molar_mass', 'G_PER_MOL')}."
            raise InputError(cause, cure, code="missing-value", field="fits")
    if len(set(written)) > 1:
        cause = (
            f"The loadings are in {listing(each or 'no unit' for each in written)}, which have no molar unit in common."
        )
        raise InputError(cause, "Convert them, and fit again.", code="bad-unit", field="fits")
    if written[0] is None:
        cause = "The fits state no unit of loading, and were taken to have the same molar one."
        yield Notice.of("assumed-unit", cause, "If it is by weight, the prediction is wrong.", field="fits")


def _moles_in_first_unit(gas: _Gas, first: _Gas) -> float:
    """A milligram of each gas is another number of moles."""
    unit = first.model.loading_axis.unit or "m"
    if not any(units.compatible(unit, f"g/{per}") for per in ("g", "m2", "cm3")):
        return first.loading_factor
    if not gas.model.molar_mass or not first.model.molar_mass:
        cause = f"The loadings are to be in {unit}, as in {first.label}, and the molar mass of {gas.label} is unknown."
        cure = f"Put a fit in moles first, or fit it again with {setting('adsorptive', 'GAS')}."
        raise InputError(cause, cure, code="missing-value", field="fits")
    return first.loading_factor * first.model.molar_mass / gas.model.molar_mass


def _temperature(gases: Sequence[_Gas], x: Arrays) -> Array | None:
    """A fit at several temperatures follows the others. Return None if no fit states any."""
    known = {gas.label: gas.model.temperature for gas in gases if gas.model.temperature}
    fixed = {gas.label: known[gas.label] for gas in gases if gas.label in known and not gas.model.several_temperatures}
    asked = x.get("temperature", np.empty(0))
    deciding = fixed if fixed or asked.size else known
    if not (values := np.concatenate([asked, list(deciding.values())])).size:
        return None
    if np.ptp(values) > ONE_ISOTHERM and deciding:
        cause = f"The fits are at {listing(f'{kelvin:g} K ({label})' for label, kelvin in deciding.items())}"
        cause += f", and {mention('at', 'temperature')} asks for another." if asked.size else "."
        cure = (
            "Give fits at one temperature." if fixed else f"Choose one, as in {mention('at', 'temperature', 298.15)}."
        )
        raise InputError(cause, cure, code="conflict", field="fits")
    return asked if asked.size else np.full(x["pressure"].size, values.mean())


def _reach_notices(gases: Sequence[_Gas], needed: Array, x: Arrays, kelvin: Array | None) -> Iterator[Notice]:
    unit = gases[0].model.driver_axis.unit or ""
    if (failed := np.isnan(needed).any(axis=0)).any():
        places = listing(f"{each:g}" for each in x["pressure"][failed])
        cause = f"There is no value at pressure = {places}: a pure gas is needed beyond where its isotherm holds."
        yield Notice.of("outside-validity", cause, "Ask for a lower pressure, or fit another isotherm.", field="at")
    for gas, pure in zip(gases, needed, strict=True):
        if (beyond := pure > _BEYOND * (highest := gas.highest_fugacity())).any():
            yield Notice.of(
                "extrapolated",
                f"From a pressure of {x['pressure'][beyond].min():g} {unit} the isotherm of {gas.label} is needed "
                f"beyond its data: up to {pure[beyond].max():.3g} {unit}, where they end at {highest:.3g}. The "
                "intervals take its form as "
                "true.",
                "Measure that gas to higher pressures, or compare with a fit of another isotherm.",
                field="at",
            )
        if kelvin is not None and gas.model.several_temperatures:
            measured = np.concatenate([term.data.x["temperature"] for term in gas.problem.terms])
            if kelvin.min() < measured.min() - ONE_ISOTHERM or kelvin.max() > measured.max() + ONE_ISOTHERM:
                cause = f"The temperature is outside those of {gas.label}, {measured.min():g} to {measured.max():g} K."
                yield Notice.of("extrapolated", cause, field="at")


def _notes(gases: Sequence[_Gas]) -> Iterator[str]:
    named = (
        f"{number} is {gas.label}" + (f" ({gas.model.gas_name})" if gas.model.gas_name else "")
        for number, gas in enumerate(gases, 1)
    )
    yield f"Gas {', '.join(named)}. The selectivity is that of 1 over 2."
    if any(gas.model.is_excess for gas in gases):
        yield "The loadings are absolute ones, and no excess."
    yield "The intervals hold the fits' uncertainty. None can say how far the adsorbed mixture is from ideal."
