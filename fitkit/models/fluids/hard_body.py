"""The base class of hard spheres and hard disks, whose equation of state depends on the packing fraction alone."""

from collections.abc import Iterable, Iterator, Mapping
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.models.citations import CLISBY_MCCOY, GONZALEZ_CALVET
from fitkit.models.declaration import Declaration, Form, Parameter
from fitkit.models.free_areas import ChosenFreeArea
from fitkit.models.guessing import thinned, valleys, weights
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics import free_area
from fitkit.physics.fluids import hard_bodies
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice
from fitkit.simulation.library import check_order, own_simulation

OUTPUTS = ("z", "chemical_potential", "residual_helmholtz")
REDUCED_FORMS = (
    *(Form(("packing_fraction",), output) for output in OUTPUTS),
    Form(("virial_order",), "virial_coefficient"),
)
FREE_AREA_EQUATION = Option(
    "free_area", "name of a free-area function, or a simulation's folder, in place of eos", read_file=own_simulation
)
_HIGHEST_ORDER = 30
# An equation whose Z is further than this share from the most accurate one's gets a warning.
_TOLERATED = 0.05


def all_works(sources: Mapping[str, tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(work for works in sources.values() for work in works))


class HardBody(Declaration):
    dimension: ClassVar[int]
    accurate: ClassVar[FluidIsotherm]
    sources: ClassVar[Mapping[str, tuple[str, ...]]]
    """The works behind each equation. A fit cites only those of its own."""
    failure = Notice("outside-validity", "is beyond its densest state")

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self.chosen: ChosenFreeArea | None = None
        if self.setting("free_area"):
            if "eos" in settings:
                cause = "eos and free_area each choose the equation."
                raise InputError(cause, "Give one of them.", code="conflict", field="settings")
            self.chosen = ChosenFreeArea(self.settings["free_area"], self.dimension)
            del self.settings["eos"]
            self.citations = (CLISBY_MCCOY,) if self.chosen.name == "virial" else (GONZALEZ_CALVET,)
        else:
            self.citations = self.sources[self.setting("eos")]

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        return self.chosen.varied(self, step) if self.chosen else {}

    def notes(self) -> Iterable[str]:
        found = list(super().notes())
        if self.chosen:
            found += self.chosen.notes()
        return found

    def named_equation(self, name: str, p: Arrays) -> FluidIsotherm:
        raise NotImplementedError

    def packing_per_density(self, p: Arrays) -> Array:
        raise NotImplementedError

    def densities(self, x: Arrays, y: Array, p: Arrays) -> Array:
        """Return the number densities of the points, in the unit of `packing_per_density`."""
        return x[self.inputs[0].name]

    @property
    def reduced(self) -> bool:
        """Whether the variable is a pure number, in which case the model needs no diameter."""
        return self.inputs[0].name in ("packing_fraction", "virial_order")

    def parameters(self) -> tuple[Parameter, ...]:
        found = []
        if not self.reduced:
            found.append(Parameter("sigma", "diameter", "Å", 3.4, log_prior=True))
        if self.setting("eos") == "power-law":
            usual = free_area.EXPONENTS[self.dimension]
            found.append(
                Parameter("exponent", "exponent of the free volume's power law", "", usual, (0.5, 30), customary=True)
            )
        return tuple(found)

    def equation(self, p: Arrays) -> FluidIsotherm:
        if self.chosen:
            return hard_bodies.from_free_area(self.chosen.function)
        if self.setting("eos") == "power-law":
            return hard_bodies.from_free_area(free_area.power_law(self.dimension, p["exponent"]))
        return self.named_equation(self.setting("eos"), p)

    def function(self, x: Arrays, p: Arrays) -> Array:
        given = x[self.inputs[0].name]
        if self.output.name != "virial_coefficient":
            equation = self.equation(p) if self.reduced else self.equation(p).scaled(self.packing_per_density(p))
            return np.asarray(getattr(equation, self.output.name)(given))
        if given.min() < 2 or given.max() > _HIGHEST_ORDER:
            cause = f"virial_order must be from 2 to {_HIGHEST_ORDER}."
            raise InputError(cause, "Correct it.", code="bad-value", field="at")
        if self.chosen:
            check_order(self.chosen.function, given.max())
        coefficients = self.equation(p).virial_coefficients(int(given.max()))
        whole = sum(np.where(given == order, value, 0) for order, value in enumerate(coefficients, 2))
        return np.where(given == given.round(), whole, np.nan)

    def _filling_diameter(self, data: Observations) -> float:
        """Return the σ at which the densest point would fill all space."""
        densest = np.nanmax(self.densities(data.x, data.y, {})) * self.packing_per_density({"sigma": np.asarray(1.0)})
        if not 0 < densest < np.inf:
            cause = "A diameter needs some positive density."
            raise InputError(cause, "Check the columns.", code="unsuitable-data", field="data")
        return float(densest ** (-1 / self.dimension))

    def spans(self, data: Observations) -> dict[str, tuple[float, float]]:
        if self.reduced:
            return {}
        largest = self._filling_diameter(data)
        return {"sigma": (largest / 1000, largest)}

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        data = thinned(data)
        usual = {parameter.name: parameter.typical for parameter in self.parameters()}
        if "exponent" in usual:
            usual["exponent"] = 2.0**self.dimension  # This power law reaches any packing.
        if self.reduced:
            return [usual]
        sizes = np.geomspace(*self.spans(data)["sigma"], 600)
        p = as_arrays(usual) | {"sigma": sizes[:, None]}
        cost = np.sum((weights(data) * (self.function(data.x, p) - data.y)) ** 2, axis=1)
        return [usual | {"sigma": sizes[row]} for row in valleys(cost)]

    def is_mixture(self) -> bool:
        return False

    def review(self, situation: Situation) -> Iterator[Notice]:
        if self.output.name == "virial_coefficient":
            return
        x, p = situation.x, as_arrays(situation.values)
        packing = x[self.inputs[0].name]
        if not self.reduced:
            packing = self.densities(x, self.function(x, p), p) * self.packing_per_density(p)
        freezing = free_area.FREEZING[self.dimension]
        if self.chosen:
            yield from self.chosen.review(situation, packing)
        # The freezing point and the accurate equation are those of bodies of one size.
        if self.is_mixture():
            return
        if (frozen := packing > freezing).any():
            reason = f"above a packing fraction of {freezing}, where the fluid is no longer the stable phase"
            yield Notice.of(
                "outside-validity", f"{situation.points(frozen)} {reason}.", "Leave out what does not belong."
            )
        errors = np.abs(self.equation(p).z(packing) / self.accurate.z(packing) - 1)
        if (off := errors > _TOLERATED).any():
            reason = f"where this equation's Z is off by up to {100 * errors[off].max():.0f}% for true hard bodies"
            yield Notice.of(
                "theory-error", f"{situation.points(off)} {reason}.", "Use one of Kolafa's.", field="settings"
            )
