"""The BET isotherm, of adsorption in several layers."""

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from fitkit.arrays import Array, Arrays, Values
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.data.selection import Selection
from fitkit.data.table import Table
from fitkit.errors import InputError
from fitkit.mentions import mention, setting
from fitkit.models.adsorption import bet_plot, molecular, saturation
from fitkit.models.adsorption.base import OF_THE_GAS, Isotherm
from fitkit.models.adsorption.bet_plot import ChosenRange
from fitkit.models.adsorption.temperatures import TEMPERATURE
from fitkit.models.capabilities import Transformed
from fitkit.models.declaration import Declaration, Derived, Example, Form, Parameter
from fitkit.models.diagrams import Diagram
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.empirical_isotherms import bet_coverage
from fitkit.physics.sorption.bet_range import HIGHEST, bet_ordinate
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice


class Bet(Isotherm, Transformed):
    """Brunauer, Emmett and Teller's isotherm: layer upon layer, up to condensation.

        loading = q_max · c · x / ((1 − x)(1 − x + c · x)),    x = p/p₀

    q_max is the loading of a monolayer. It gives the BET area if the adsorptive or its cross_section is
    known.

    The equation is valid only at low x. If the table has 10 rows or more, fitkit chooses the range by
    Rouquerol's criteria, fits the straight line of the BET plot there, and includes that choice in the
    quote. If you give a range, the loading itself is fitted at all its rows.
    """

    name = "bet"
    citations = (
        "Brunauer, Emmett & Teller, J. Am. Chem. Soc. 60, 309 (1938)",
        "Rouquerol, Llewellyn & Rouquerol, Stud. Surf. Sci. Catal. 160, 49 (2007)",
        "Osterrieth et al., Adv. Mater. 34, 2201502 (2022)",
    )
    forms = (Form(("pressure",), "loading"), Form(("pressure",), "coverage"))
    options = (
        saturation.OPTION,
        Option(
            "choose_range",
            "whether Rouquerol's criteria choose the range",
            "on",
            choices=("on", "off"),
            as_it_stands="off",
        ),
        TEMPERATURE,
        *OF_THE_GAS,
        *molecular.OPTIONS,
    )
    example = Example(
        {"pressure": np.linspace(0.002, 0.035, 15)}, 0.003, {"saturation_pressure": "0.1", "choose_range": "off"}
    )
    failure = Notice("outside-validity", "is at or beyond the saturation pressure")

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        chosen = self.settings.get("range")
        self.chosen = chosen if isinstance(chosen, ChosenRange) and output.name == "loading" else None
        self.is_transformed = self.judges_its_fit = self.chosen is not None

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        return True

    @classmethod
    def selection_for(cls, table: Table, selection: Selection, given: Mapping[str, object]) -> Selection:
        return saturation.with_absolute_range(table, selection, given)

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        return saturation.at_one_saturation_pressure(super().completed(dataset, settings), settings)

    @cached_property
    def _saturated(self) -> float:
        """p₀ in the unit of the pressure."""
        unit, stated = self.driver_axis.unit, self.setting("saturation_pressure")
        if unit is not None and units.compatible(unit, ""):
            return float(units.convert(1, "", unit))
        if unit and not stated:
            cure = f"Give {setting('saturation_pressure', 'PRESSURE')}."
            raise InputError(f"bet needs p/p₀, and the pressure is in {unit}.", cure, code="missing-value")
        return float(units.convert(stated, "MPa", unit or "MPa")) if stated else 1.0

    def relative(self, x: Arrays) -> Array:
        return x["pressure"] / self._saturated

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        if self.driver_axis.unit is None and "saturation_pressure" in self.settings:
            raise InputError(
                "The pressure column states no unit to compare p₀ with.",
                f"Give it with {mention('units', 'pressure', 'UNIT')}.",
                code="missing-unit",
            )
        found = super().settings_from(dataset, given)
        found |= saturation.of_the_gas(Bet(self._stated | found, self.inputs, self.output))
        model = Bet(self._stated | found, self.inputs, self.output)
        return found | bet_plot.range_settings(model, dataset)

    def chosen_rows(self, dataset: Dataset) -> Dataset:
        return dataset.keep(np.isin(dataset.rows, self.chosen.rows)) if self.chosen else dataset

    def shape_parameters(self) -> tuple[Parameter, ...]:
        description = "how much more strongly the first layer binds"
        constant = Parameter("c", description, "", 80, (0.01, 1e7), log_prior=True)
        if self.chosen:
            # In micropores the line's intercept is nearly zero, which leaves c loose and does the area no harm.
            constant = dataclasses.replace(constant, span=(0.01, 1e10), nuisance=True)
        return self.q_max("loading of one layer"), constant

    def _layers(self, x: Arrays, p: Arrays) -> tuple[Array, Array, Array]:
        """Return q_max, c and the relative fugacity."""
        saturated = self.as_fugacity({"pressure": np.array(self._saturated)})["pressure"]
        q_max, constant = self.chosen.moved(p["q_max"], p["c"]) if self.chosen else (p["q_max"], p["c"])
        return q_max, constant, x["pressure"] / saturated

    def loading(self, x: Arrays, p: Arrays) -> Array:
        q_max, constant, relative = self._layers(x, p)
        return q_max * bet_coverage(relative, constant)

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        q_max, constant, relative = self._layers(x, p)
        return np.asarray(q_max * np.log1p(constant * relative / np.where(relative < 1, 1 - relative, np.nan)))

    def transformed(self, x: Arrays, y: Array) -> tuple[Array, Array]:
        assert self.chosen
        ordinate = self.chosen.scale * bet_ordinate(self.relative(x), y)
        return -ordinate, ordinate / y

    def saturation(self, p: Arrays) -> None:
        return None

    def scales(self, data: Observations) -> tuple[Array, float]:
        if (highest := self.relative(data.x).max()) >= 1:
            raise InputError(
                f"bet ends at p/p₀ = 1, and these data reach {highest:.3g}.",
                f"Check the pressure's unit and saturation_pressure, and use {mention('ranges')} to keep p/p₀ below "
                "about 0.35.",
                code="unsuitable-data",
            )
        return super().scales(data)

    def trials(self, driver: Array) -> dict[str, Array]:
        return {"c": np.geomspace(0.1, 1e6, 80)}

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        if not self.chosen or min(self.chosen.found.monolayer, self.chosen.found.constant) <= 0:
            return super().guess(data, fixed)
        return [{"q_max": self.chosen.found.monolayer, "c": self.chosen.found.constant}]

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        found = saturation.varied(self, step)
        if self.chosen:
            moves = (replace(self.chosen, move=tuple(step * each)) for each in self.chosen.spread())
            found["choose_range", self.chosen.identity] = [self.with_setting("range", each) for each in moves]
        return found

    def own_derived(self) -> Iterable[Derived]:
        return self.layer_size()

    def idle_options(self) -> set[str]:
        idle = super().idle_options()
        if self.driver_axis.unit in ("", "p/p0") and not (self.is_real or self.is_excess):
            idle.add("saturation_pressure")
        return idle

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if not self.layer_size() and self.output.name == "loading":
            yield (
                "An area needs a loading per mass, and cross_section or an adsorptive that has a customary one: N₂, "
                "Ar or Kr."
            )
        if self.chosen:
            yield from self.chosen.notes()

    def diagrams(self, situation: Situation) -> Iterable[Diagram]:
        return bet_plot.diagrams(self, situation) if self.output.name == "loading" else ()

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if not situation.fit:
            return
        yield from saturation.notices(self)
        if self.chosen:
            yield from self.chosen.notices()
            return
        x, errors = self.relative(situation.x), situation.fit.errors
        reduced = situation.fit.y * (1 - x)
        peak = reduced.argmax()
        falling = (x > x[peak]) & (reduced < reduced[peak] - 4 * errors)
        past = (x > HIGHEST) | falling
        if past.any():
            yield Notice.of(
                "outside-validity",
                f"{situation.points(past)} above p/p₀ = {HIGHEST}, or where loading · (1 − p/p₀) falls. By Rouquerol's "
                "criteria the equation does not hold there.",
                f"Use {mention('ranges')} to leave them out.",
            )
        monolayer = 1 / (1 + np.sqrt(situation.values["c"]))
        if not x.min() <= monolayer <= x.max():
            yield Notice.of(
                "extrapolated",
                f"The monolayer is complete at p/p₀ = {monolayer:.2g}, outside the data.",
                "Fit a range that holds it.",
                field="ranges",
            )
