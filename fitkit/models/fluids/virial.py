"""The virial series of one isotherm of a gas."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.mentions import mention
from fitkit.models.citations import HIRSCHFELDER
from fitkit.models.declaration import Example, Parameter
from fitkit.models.fluids.gas import VESSEL_OPTIONS
from fitkit.models.fluids.pvt import STATE_FORMS, TEMPERATURE, Fluid
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics import taylor
from fitkit.physics.fluids import walls
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.schema.notice import Notice

_COEFFICIENTS = (
    Parameter("b", "second virial coefficient B", "cm³/mol", -15, (-1e5, 1e5), positive=False),
    Parameter("c", "third virial coefficient C", "cm⁶/mol²", 1100, (-1e10, 1e10), positive=False),
    Parameter("d", "fourth virial coefficient D", "cm⁹/mol³", 2e4, (-1e15, 1e15), positive=False),
)
_DENSEST = 200.0
_ONE_ISOTHERM = 1.0
# This is a small molecule's hard-core volume, in cm³/mol. The size of the next term is never taken from less.
_LEAST_VOLUME = 25.0


class Virial(Fluid):
    """The virial series of one isotherm.

        Z = 1 + b ρ + c ρ² + d ρ³

    The last fitted term absorbs all the higher terms, so it is the least reliable. A warning says when
    a further term of the usual size would move b. The correction for an impurity applies only to b.

    The report adds Keyes's plot of (Z − 1)/ρ against ρ, whose intercept is b and whose slope is c.
    """

    name = "virial"
    citations = ("Kamerlingh Onnes, KNAW Proceedings 4, 125 (1902)", HIRSCHFELDER)
    forms = STATE_FORMS
    athermal = True
    options = (
        Option("terms", "number of coefficients: 1 fits b, 2 adds c, and 3 adds d", "3", choices=("1", "2", "3")),
        replace(TEMPERATURE, from_column=True, spread=_ONE_ISOTHERM),
        *VESSEL_OPTIONS,
        Option("cross_virial", "B of a gas–impurity pair", unit="cm³/mol", signed=True),
        Option("impurity_virial", "B of the impurity", unit="cm³/mol", signed=True),
    )
    impurity_needs = ("cross_virial", "impurity_virial")
    example = Example({"pressure": np.linspace(0.5, 25, 20), "temperature": np.full(20, 300.0)}, noise=0.0002)
    failure = Notice("outside-validity", "does not reach that pressure")

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return _COEFFICIENTS[: int(self.setting("terms"))]

    def isotherm(self, temperature: Array, p: Arrays) -> FluidIsotherm:
        names = [parameter.name for parameter in self.gas_parameters()]
        if "next" in p:  # `review` adds this further coefficient, to see what it would change.
            names.append("next")
        energy = [0, *(p[name] / (power * 1000.0**power) for power, name in enumerate(names, 1))]
        return FluidIsotherm(lambda density: taylor.polynomial(density, energy), _DENSEST)

    def mixture(self, temperature: Array, p: Arrays, fraction: Any) -> FluidIsotherm:
        second = walls.mixture_virial(fraction, p["b"], *map(self.setting, self.impurity_needs))
        return self.isotherm(temperature, {**p, "b": second})

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        states = self.states(data.x, data.y, {})
        if states is None:
            return []
        names = [parameter.name for parameter in self.gas_parameters()]
        usable = np.isfinite(states[2]) & (states[1] > 0)
        if not usable.any():
            return []
        temperature, density, z = (values[usable] for values in states)
        powers, top = np.arange(1, len(names) + 1), density.max()
        values = np.linalg.lstsq((density[:, None] / top) ** powers, z - 1, rcond=None)[0] * (1000 / top) ** powers
        return [dict(zip(names, values, strict=True)) | self.slight_corrections(temperature), dict.fromkeys(names, 0.0)]

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if np.ptp(self.temperature(situation.x)) > _ONE_ISOTHERM:
            cause = "The coefficients hold at one temperature, but several were given."
            yield Notice.of("outside-validity", cause, "Keep one.")
        if not (fit := situation.fit) or "b" not in fit.stderr:
            return
        p = as_arrays(situation.values)
        # The next coefficient is about the next power of the molecule's volume, for which √C stands.
        volume = max(_LEAST_VOLUME, abs(situation.values.get("c", situation.values["b"] ** 2)) ** 0.5)
        nudge = 1e-4 * volume ** (len(self.gas_parameters()) + 1)
        change = (self.function(situation.x, p | {"next": np.asarray(nudge)}) - self.function(situation.x, p)) / 1e-4
        if (shift := abs(fit.shift(change)["b"])) > fit.stderr["b"]:
            yield Notice.of(
                "theory-error",
                f"A further term of the usual size would move b by about {shift:.2g} cm³/mol, which is more than its "
                "standard error, and the later coefficients by far more.",
                f"Use {mention('ranges')} to keep to lower densities.",
            )
