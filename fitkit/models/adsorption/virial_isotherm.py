"""The virial isotherm, of a mobile layer far from saturation."""

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data import units
from fitkit.data.observations import Observations
from fitkit.models.adsorption.base import Isotherm, affinities
from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.models.declaration import Example, Parameter
from fitkit.models.options import Option
from fitkit.physics.empirical_isotherms import virial_loading
from fitkit.schema.notice import Notice


class VirialIsotherm(Isotherm):
    """The virial isotherm: a mobile layer, with no loading at saturation to be found.

        henry_constant · x = q · exp(2 · b2 · q + 3/2 · b3 · q²),    q being the loading

    x is the pressure or concentration. The isotherm belongs to a layer whose compressibility factor is
    1 + b2 · q + b3 · q², so a positive b2 is a repulsion. b3 is included with order=3. The model gives
    no value where attraction makes the layer unstable.
    """

    name = "virial-isotherm"
    citations = (GONZALEZ_CALVET,)
    options = (
        Option("order", "order of the last virial coefficient", "2", choices=("2", "3"), implied=(("b3", "3"),)),
        *Isotherm.options,
    )
    example = Example({"pressure": np.geomspace(0.05, 20, 15)}, noise=0.01)
    amplitudes = ("scale",)
    failure = Notice("outside-validity", "has no stable layer")

    def shape_parameters(self) -> tuple[Parameter, ...]:
        unit = units.reciprocal(self.loading_unit)
        found = [
            Parameter("henry_constant", "initial slope", self.slope_unit, 1, log_prior=True),
            Parameter("b2", "second virial coefficient", unit, 1, positive=False),
        ]
        if self.setting("order") == "3":
            squared = f"({unit})²" if unit else unit
            found.append(Parameter("b3", "third virial coefficient", squared, 0.1, positive=False))
        return tuple(found)

    def loading(self, x: Arrays, p: Arrays) -> Array:
        return virial_loading(p["henry_constant"] * self.drive(x, p), p["b2"], p.get("b3", np.zeros(())))

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        loading = self.loading(x, p)
        return np.asarray(loading * (1 + loading * (p["b2"] + loading * p.get("b3", 0))))

    def spans(self, data: Observations) -> dict[str, tuple[float, float]]:
        size = self.scales(data)[1]
        found = {"b2": (-100 / size, 100 / size), "b3": (-1000 / size**2, 1000 / size**2)}
        return super().spans(data) | {each.name: found[each.name] for each in self.parameters() if each.name in found}

    # The search needs a linear parameter. The loading is linear in a scale that multiplies henry_constant, divides b2,
    # and divides b3 twice.
    def trials(self, driver: Array) -> dict[str, Array]:
        third = [-0.01, 0, 0.01, 0.1, 0.5, 2] if self.setting("order") == "3" else [0]
        return {"slope": affinities(driver, 80), "second": np.array([1, 0, -1]), "third": np.array(third)}

    def parameters_from_trials(self, trials: Arrays) -> Arrays:
        scale = np.maximum(trials["scale"], 1e-100)
        scaled = {
            "henry_constant": trials["slope"] * scale,
            "b2": trials["second"] / scale,
            "b3": trials["third"] / scale**2,
        }
        return {**trials, **scaled}

    def start_from_trial(self, trial: Values) -> Values:
        values = self.parameters_from_trials({name: np.asarray(value) for name, value in trial.items()})
        return {each.name: float(values[each.name]) for each in self.parameters() if each.name in values}
