"""The BET isotherm, of adsorption in several layers."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.mentions import mention, setting
from fitkit.models.adsorption import molecular
from fitkit.models.adsorption.base import TEMPERATURE, Isotherm
from fitkit.models.declaration import Arrays, Derived, Example, Form, Parameter, Situation
from fitkit.models.options import Option
from fitkit.physics.empirical_isotherms import bet_coverage
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_HIGHEST_USUAL = 0.4


class Bet(Isotherm):
    """Brunauer, Emmett and Teller's isotherm: layer upon layer, up to condensation.

        loading = q_max · c · x / ((1 − x)(1 − x + c · x)),    x = p/p₀

    q_max is the monolayer's loading, and with cross_section it gives the BET area. Give a relative
    pressure, or saturation_pressure. It usually holds from x = 0.05 to 0.35, and lower in micropores:
    choose a range in which loading · (1 − x) rises and which holds the monolayer.
    """

    name = "bet"
    citations = ("Brunauer, Emmett & Teller, J. Am. Chem. Soc. 60, 309 (1938)",)
    forms = (Form(("pressure",), "loading"), Form(("pressure",), "coverage"))
    options = (
        Option("saturation_pressure", "p₀, unless the pressure is relative", unit="MPa"),
        TEMPERATURE,
        *molecular.OPTIONS,
    )
    example = Example({"pressure": np.linspace(0.002, 0.035, 15)}, 0.003, {"saturation_pressure": "0.1"})
    failure = Notice("outside-validity", "is at or beyond the saturation pressure")

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        return True

    def _relative(self, x: Arrays) -> Array:
        unit, saturated = self.inputs[0].unit, self.setting("saturation_pressure")
        if unit is not None and units.compatible(unit, ""):
            return units.convert(x["pressure"], unit, "")
        if unit and not saturated:
            cure = f"Give {setting('saturation_pressure', 'PRESSURE')}."
            raise InputError(f"bet needs p/p₀, and the pressure is in {unit}.", cure, code="missing-value")
        if not saturated:
            return np.asarray(x["pressure"], dtype=float)
        return x["pressure"] / units.convert(saturated, "MPa", unit or "MPa")

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        if self.inputs[0].unit is None and "saturation_pressure" in self.settings:
            raise InputError(
                "The pressure column states no unit to compare p₀ with.",
                f"Give it with {mention('units', 'pressure', 'UNIT')}.",
                code="missing-unit",
            )
        return {}

    def shape_parameters(self) -> tuple[Parameter, ...]:
        constant = Parameter("c", "how much more strongly the first layer binds", "", 80, (0.01, 1e7), log_prior=True)
        return self.q_max("loading of one layer"), constant

    def loading(self, x: Arrays, p: Arrays) -> Array:
        return p["q_max"] * bet_coverage(self._relative(x), p["c"])

    def saturation(self, p: Arrays) -> None:
        return None

    def scales(self, data: Observations) -> tuple[Array, float]:
        if (highest := self._relative(data.x).max()) >= 1:
            raise InputError(
                f"bet ends at p/p₀ = 1, and these data reach {highest:.3g}.",
                f"Check the pressure's unit and saturation_pressure, and use {mention('ranges')} to keep p/p₀ below "
                "about 0.35.",
                code="unsuitable-data",
            )
        return super().scales(data)

    def trials(self, driver: Array) -> dict[str, Array]:
        return {"c": np.geomspace(0.1, 1e6, 80)}

    def own_derived(self) -> Iterable[Derived]:
        return self.layer_size()

    def idle_options(self) -> set[str]:
        idle = super().idle_options()
        if self.inputs[0].unit in ("", "p/p0"):
            idle.add("saturation_pressure")
        return idle

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if not situation.fit:
            return
        x, errors = self._relative(situation.x), situation.fit.errors
        reduced = situation.fit.y * (1 - x)
        peak = reduced.argmax()
        falling = (x > x[peak]) & (reduced < reduced[peak] - 4 * errors)
        past = (x > _HIGHEST_USUAL) | falling
        if past.any():
            yield Notice.of(
                "outside-validity",
                f"{situation.points(past)} above p/p₀ = {_HIGHEST_USUAL}, or where loading · (1 − p/p₀) falls. The "
                "equation does not hold there.",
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
