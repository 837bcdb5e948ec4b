"""Pitzer's equations for one salt, with parameters that change with the temperature."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.models.citations import PITZER
from fitkit.models.declaration import Example, Form, Parameter
from fitkit.models.electrolytes import phreeqc
from fitkit.models.electrolytes.base import COMMON_OPTIONS, OUTPUTS, STANDARD_VOLTAGE
from fitkit.models.electrolytes.pitzer import PITZER_MAYORGA, PitzerFamily, salt_parameters, salt_values
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import moller, pitzer, solvent
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.notice import Notice

_SUFFIXES = ("", "_t", "_tt")
_NAMES = ("beta0", "beta1", "beta2", "c_phi", "e0")
_SLOPES = (("", ""), ("the slope of {} against temperature", "K"), ("the term of {} in (T − 298.15 K)²", "K²"))
# A parameter changes by about its own size over this many K.
_USUAL_SPAN = 200.0
# A thermostat may be this far, in K, outside the range of A_φ.
_MARGIN = 1.0
_LIKE_WATER = 0.03


class PitzerOverTemperature(PitzerFamily):
    """Pitzer's equations for one salt in water, over a range of temperatures.

        beta0(T) = beta0 + beta0_t (T − 298.15 K) + beta0_tt (T − 298.15 K)²

    beta1, c_phi and a cell's e0 depend on temperature in the same way, and the equations are otherwise
    those of pitzer. The quadratic term is included with order=2, which you need for a range of over
    about 50 K. A_φ comes from Møller's equation for water at its vapour pressure, from 273.15 to
    573.15 K.
    """

    name = "pitzer-temperature"
    citations = (PITZER, PITZER_MAYORGA, "Møller, Geochim. Cosmochim. Acta 52, 821 (1988), for A_φ")
    forms = tuple(
        Form(inputs, output)
        for inputs in (("molality", "temperature"), ("molality",))
        for output in (*OUTPUTS, "water_activity")
    )
    options = (
        Option(
            "order",
            "the highest power of T − 298.15 K",
            "1",
            choices=("0", "1", "2"),
            implied=tuple((name + _SUFFIXES[2], "2") for name in _NAMES),
        ),
        *(
            replace(each, may_vary=each.name == "temperature")
            for each in COMMON_OPTIONS
            if each.name in ("salt", "temperature", "cell", "reference")
        ),
    )
    example = Example(
        {"molality": np.tile(np.geomspace(0.02, 6, 10), 3), "temperature": np.repeat([278.15, 298.15, 338.15], 10)},
        noise=1e-4,
        settings={"salt": "NaCl"},
    )

    @property
    def _suffixes(self) -> tuple[str, ...]:
        return _SUFFIXES[: 1 + int(self.setting("order"))]

    def _with_slopes(self, parameters: Sequence[Parameter]) -> tuple[Parameter, ...]:
        slopes = [
            replace(
                each,
                name=each.name + suffix,
                description=_SLOPES[power][0].format(each.name),
                unit=f"{each.unit}/{_SLOPES[power][1]}",
                typical=0.0 if each.held else each.typical / _USUAL_SPAN**power,
                span=(each.span[0] / 10**power, each.span[1] / 10**power),
            )
            for power, suffix in list(enumerate(self._suffixes))[1:]
            for each in parameters
        ]
        return (*parameters, *slopes)

    def theory_parameters(self) -> tuple[Parameter, ...]:
        return self._with_slopes(salt_parameters(self.salt, holds_beta2=self.holds_beta2))

    def cell_parameters(self) -> tuple[Parameter, ...]:
        return self._with_slopes([STANDARD_VOLTAGE])

    def _at_temperature(self, name: str, x: Arrays, p: Arrays) -> Array:
        warmer = self.temperatures(x) - solvent.STANDARD_TEMPERATURE
        return np.asarray(sum(p[name + suffix] * warmer**power for power, suffix in enumerate(self._suffixes)))

    def standard_voltage(self, x: Arrays, p: Arrays) -> Array:
        return self._at_temperature("e0", x, p)

    def a_phi(self, x: Arrays) -> Array:
        kelvin = self.temperatures(x)
        known = (kelvin >= moller.RANGE[0] - _MARGIN) & (kelvin <= moller.RANGE[1] + _MARGIN)
        return moller.a_phi(np.where(known, kelvin, np.nan))

    def activity(self, x: Arrays, p: Arrays) -> Activity:
        there = {each.name: self._at_temperature(each.name, x, p) for each in salt_parameters(self.salt)}
        return pitzer.activity(x["molality"], self.salt, self.a_phi(x), *salt_values(self.salt, there))

    def interactions(self, values: Values) -> list[phreeqc.Interaction]:
        names = (each.name for each in salt_parameters(self.salt))
        powers = {name: tuple(values[name + suffix] for suffix in self._suffixes) for name in names}
        return phreeqc.of_salt(self.solution.named, powers)

    def rows_from(self, dataset: Dataset) -> Dataset:
        x = {axis.name: dataset.in_unit(axis.name, axis.unit) for axis in self.inputs}
        kelvin = np.broadcast_to(self.temperatures(x), len(dataset))
        if (outside := np.isnan(self.a_phi({"temperature": kelvin})) & np.isfinite(kelvin)).any():
            low, high = moller.RANGE
            cause = f"{self.name} knows water from {low} to {high} K, not at {kelvin[outside][0]:g} K."
            cure = f"Add the unit if that is not kelvin, or narrow {mention('ranges')}."
            raise InputError(cause, cure, code="bad-value")
        if "permittivity" in dataset:
            column, cool = dataset.column("permittivity"), kelvin <= solvent.WATER_RANGE[1]
            other = cool & (np.abs(dataset["permittivity"] / solvent.water_permittivity(kelvin) - 1) > _LIKE_WATER)
            cure = f"{self.name} is for water only. Use pitzer, at one temperature."
            dataset.refuse_any(other, column, "is not the permittivity of water.", cure)
        return super().rows_from(dataset)

    def idle_options(self) -> set[str]:
        return super().idle_options() | {axis.name for axis in self.inputs}

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from super().validity(situation)
        kelvin = self.temperatures(situation.x)
        if situation.fit and "beta0_t" in situation.fitted and kelvin.ndim and np.ptp(kelvin) > 0:
            gap = max(kelvin.min() - solvent.STANDARD_TEMPERATURE, solvent.STANDARD_TEMPERATURE - kelvin.max())
            if gap > np.ptp(kelvin) / 4 and not situation.fit.told_apart:
                cause = (
                    f"The data run from {kelvin.min():g} to {kelvin.max():g} K, so beta0 and the rest are "
                    "coefficients of the fit, and not the salt's values at 298.15 K."
                )
                yield Notice.of("extrapolated", cause, "Use them within that range only.", field="data")
