"""The base class of the equations of state that condense. Saturation follows from the same Helmholtz energy."""

import functools
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.mentions import mention, setting
from fitkit.models.capabilities import Branched, FittedSets, SeesAllSets
from fitkit.models.declaration import Form, Tabulation
from fitkit.models.diagrams import Diagram, View
from fitkit.models.fluids.phase_diagrams import SATURATED, phase_diagrams
from fitkit.models.fluids.phases import (
    GREATEST_DENSITY,
    LEAST_DENSITY,
    MeasuredStates,
    density_within,
    two_phase_points,
)
from fitkit.models.fluids.pvt import SUPERCRITICAL_EXAMPLE, Fluid
from fitkit.models.fluids.substance import different_fluids
from fitkit.models.guessing import thinned
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.physics.fluids.saturation import Coexistence, ReducedCurves, coexistence, coexistence_near, density_of_phase
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_PHASE = Option(
    "phase",
    "phase whose density a pressure gives; by default the measured phase in a fit, and otherwise the stable one",
    choices=("stable", "liquid", "vapour"),
)
# A gas is dilute if Z is this near 1. Unless its temperatures span this factor, it then shows only B and dB/dT.
_DILUTE, _WIDE_SPAN = 0.15, 1.5
# A liquid is far from stable if the model's vapour pressure is this many times its pressure.
_SUPERHEATED = 3.0
# Within this share of the critical temperature, a density that is missed by the second share shows the critical region.
_NEAR_CRITICAL, _FAR_OFF = 0.07, 0.02
# Only a liquid that is hardly compressed has so small a Z.
_LOOSE_LIQUID = 0.1
# Each kind of data that cannot fix three parameters, in words, with what it lacks.
_TOO_LITTLE = {
    "vapour_pressure": ("Vapour pressures", "a liquid density"),
    "saturated_liquid_density": ("A liquid's densities at low pressure", "vapour pressures"),
}
_MOST_GUESSES = 3
_MOST_STATES = 1000


class CondensingFluid(Fluid, Branched, SeesAllSets):
    """A subclass gives `isotherm`, `scan`, `with_critical_point` and `critical_scales`."""

    forms = (*Fluid.forms, *(Form(("temperature",), output) for output in SATURATED))
    options: tuple[Option, ...] = (_PHASE, *Fluid.options)
    example = SUPERCRITICAL_EXAMPLE
    shape_parameter: ClassVar[tuple[str, Array] | None] = None
    """The parameter other than an energy and a size, if there is one, with the values that a table of it needs."""
    needs_every_table: ClassVar[bool] = False
    """Whether a file's PVT table alone would not do, so that the fluid's other tables are fitted with it."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        self.saturated = self.shares_relative_error = output.name in SATURATED
        super().__init__(settings, inputs, output)
        if self.saturated:
            self.relative_noise = True
            self._fails("has no saturated state (it is above its critical point, or far too cold)")
        elif self.setting("phase") in ("liquid", "vapour") and self.inputs[0].name == "pressure":
            self._fails(f"has no {self.setting('phase')}")

    def _fails(self, words: str) -> None:
        self.failure = Notice("outside-validity", words)  # type: ignore[misc]

    def with_critical_point(self, temperature: Array, density: Array, shape: Arrays) -> Arrays:
        """Return the parameters that put the critical point there, for one of the `shapes`."""
        raise NotImplementedError

    def shapes(self) -> list[Values]:
        """Return values to guess from, for the parameters other than an energy and a size."""
        return [{}]

    def critical_scales(self, p: Arrays) -> tuple[Array, Array]:
        """Return the critical temperature and density. They need only be good to 1e-9, but must be quick."""
        raise NotImplementedError

    def takes_corrections(self) -> bool:
        return not self.saturated

    def idle_options(self) -> set[str]:
        # Beside saturation, the phase is meant for the PVT data of the same fit.
        return super().idle_options() | (set() if self.saturated or self.inputs[0].name == "pressure" else {"phase"})

    def phases(self, temperature: Array, p: Arrays) -> Coexistence:
        choices = tuple((each.name, self.settings[each.name]) for each in self.options if each.choices and each.default)
        critical, density = self.critical_scales(p)
        shape = p[self.shape_parameter[0]] if self.shape_parameter else np.zeros(())
        kind: Any = type(self)
        liquid, vapour = _reduced_curves(kind, choices).at(temperature / critical, shape)
        found = coexistence_near(self.isotherm(temperature, p), density * liquid, density * vapour)
        if (lost := np.isnan(found.ideal) & np.isfinite(liquid)).any():
            names = {each.name for each in self.gas_parameters()}
            own = {name: np.broadcast_to(values, lost.shape)[lost] for name, values in p.items() if name in names}
            afresh = coexistence(self.isotherm(np.broadcast_to(temperature, lost.shape)[lost], own))
            for whole, part in zip(found, afresh, strict=True):
                whole[lost] = part
        return found

    def function(self, x: Arrays, p: Arrays) -> Array:
        if not self.saturated:
            return super().function(x, p)
        temperature, output = x["temperature"], self.output.name
        values = _in_standard_unit(self.phases(temperature, p), temperature, output)
        return values if output == "vapour_pressure" else self.molar(output, values, p, back=True)

    def density_at(self, fluid: FluidIsotherm, ideal: Array, x: Arrays) -> Array:
        phase = self.setting("phase")
        if phase in ("liquid", "vapour"):
            return density_of_phase(fluid, ideal, liquid=phase == "liquid")
        if phase is None and LEAST_DENSITY in x:
            return density_within(fluid, ideal, x[LEAST_DENSITY], x[GREATEST_DENSITY])
        return fluid.density(ideal)

    def on_own_branches(self, x: Arrays, y: Array) -> Arrays:
        if "pressure" not in x or not (states := self.states(x, y, {})):
            return x
        density = np.nan_to_num(states[1])
        return {**x, LEAST_DENSITY: density, GREATEST_DENSITY: density}

    def branch_finder(self, data: Observations) -> MeasuredStates | None:
        data = thinned(data, _MOST_STATES)
        with np.errstate(all="ignore"):
            if not (states := self.states(data.x, data.y, {})):
                return None
            temperature, density, z = states
            pressure = {**data.x, self.output.name: data.y}.get("pressure", z * density * GAS_CONSTANT * temperature)
        return MeasuredStates(temperature, pressure, density)

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        data, output = thinned(data, 60), self.output.name
        if self.saturated:
            measured = data.y if output == "vapour_pressure" else self.molar(output, data.y, {})
            return self._from_saturation(data.x["temperature"], measured, output, fixed)
        found = super().guess(data, fixed)
        if not (states := self.states(data.x, data.y, {})):
            return found
        loose = states[2] < _LOOSE_LIQUID
        if np.unique(states[0][loose]).size > 2:
            # Z of a liquid at low pressure is too steep in the size for a scan, but its density is the saturated one's.
            starts = self._from_saturation(states[0][loose], states[1][loose], "saturated_liquid_density", fixed)
            for start in starts[:1]:
                found.insert(0 if loose.all() else 1, start | self.slight_corrections(states[0]))
        return found

    def _from_saturation(self, temperature: Array, measured: Array, output: str, fixed: Values) -> list[Values]:
        found = []
        # By corresponding states, one reduced curve serves for every critical point.
        reduced = 1 - np.linspace(0.85, 0.01, 60) ** 2
        critical = temperature.max() * (1 + np.geomspace(0.005, 2, 150))[:, None]
        for shape in self._shapes_with(fixed):
            unit = self.with_critical_point(np.ones(()), np.ones(()), as_arrays(shape))
            curve = np.log(_in_standard_unit(self.phases(reduced, unit), reduced, output))
            known = np.isfinite(curve)
            logs = np.interp(-critical / temperature, -1 / reduced[known], curve[known], left=np.nan)
            sizes = np.log(measured / (critical if output == "vapour_pressure" else 1)) - logs
            # The weak pull keeps data that say little of the critical temperature from putting it far away.
            cost = np.nan_to_num(sizes.var(axis=1), nan=np.inf) + 1e-6 * np.log(critical[:, 0] / temperature.max()) ** 2
            if np.isfinite(cost[row := cost.argmin()]):
                start = self.with_critical_point(critical[row, 0], np.exp(sizes[row].mean()), as_arrays(shape))
                found.append((cost[row], {name: float(value) for name, value in start.items()}))
        return [values for _, values in sorted(found, key=lambda pair: pair[0])[:_MOST_GUESSES]]

    def _shapes_with(self, fixed: Values) -> list[Values]:
        held = [{name: fixed.get(name, value) for name, value in shape.items()} for shape in self.shapes()]
        return list({tuple(shape.values()): shape for shape in held}.values())

    def densities_reached(self, situation: Situation, fluid: FluidIsotherm, dosed: Any) -> Array:
        if self.saturated:
            return self.phases(situation.x["temperature"], as_arrays(situation.values)).liquid
        return super().densities_reached(situation, fluid, dosed)

    def impossible_states(
        self, situation: Situation, fluid: FluidIsotherm, density: Array
    ) -> Iterator[tuple[Any, str]]:
        # A density that the model works out from a pressure is one that it can have.
        if self.saturated or not np.any(fluid.may_condense) or ("pressure" in situation.x and not situation.fit):
            return
        root = None
        if (states := self._measured(situation)) and np.isfinite(states[2]).all():
            own = {LEAST_DENSITY: density, GREATEST_DENSITY: density}
            ideal = states[1] * states[2]
            by_pressure = "pressure" in situation.x
            root = self.density_at(fluid, ideal, own) if by_pressure else fluid.density_from(ideal, density)
        yield from two_phase_points(fluid, coexistence(fluid), density, root)

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if not (fit := situation.fit) or self.output.name not in SATURATED[1:]:
            return
        p = as_arrays(situation.values)
        critical = float(self.critical_scales(p)[0])
        misses = np.abs(self.function(situation.x, p) - fit.y)
        stated = fit.errors if fit.errors_stated else 0
        near = situation.x["temperature"] > (1 - _NEAR_CRITICAL) * critical
        usual = np.sqrt(np.mean((misses / fit.y)[~near] ** 2)) if not near.all() else 0
        if (near & (misses > np.maximum(max(_FAR_OFF, 3 * usual) * fit.y, 3 * stated))).any():
            limit = mention("ranges", "temperature", f":{(1 - _NEAR_CRITICAL) * critical:.0f}")
            yield Notice.of(
                "theory-error",
                "The densities reach the critical region, where a real coexistence curve is flatter than that of any "
                "such equation. Those points pull the parameters away from the rest.",
                f"Leave them out, with {limit}.",
            )

    def _measured(self, situation: Situation) -> list[Array] | None:
        return self.states(situation.x, situation.fit.y, as_arrays(situation.values)) if situation.fit else None

    def review_together(self, sets: FittedSets) -> Iterator[Notice]:
        yield from different_fluids([model for model, _ in sets])
        fitted = sets[0][1].fitted & {each.name for each in self.gas_parameters()}
        every = [model._measured(each) if isinstance(model, CondensingFluid) else None for model, each in sets]
        kinds = {
            "saturated_liquid_density" if states and (states[2] < _LOOSE_LIQUID).all() else model.output.name
            for (model, _), states in zip(sets, every, strict=True)
        }
        if len(fitted) > 2 and len(kinds) == 1 and (kind := kinds.pop()) in _TOO_LITTLE:
            alone, lacking = _TOO_LITTLE[kind]
            yield Notice.of(
                "theory-error",
                f"{alone} alone hardly fix three parameters, so small errors of the model can move them far.",
                f"Fit {lacking} with them, as with {mention('also', self.name, 'DATA')}.",
            )
        if fitted and all(every):
            temperature, density, z = np.hstack([states for states in every if states])
            if len(fitted) > 1:
                yield from _dilute_notices(temperature, z)
            p = as_arrays(next(each.values for model, each in sets if model is self))
            yield from _superheating_notices(self.phases(temperature, p), density, z)

    def diagrams_together(self, sets: FittedSets) -> Iterable[Diagram]:
        own = [(model, each) for model, each in sets if isinstance(model, CondensingFluid)]
        return phase_diagrams(self, own) if any(model.saturated for model, _ in own) else ()

    def views(self) -> tuple[View, ...]:
        return () if self.saturated else super().views()

    def tabulation(self, x: Arrays) -> Tabulation | None:
        if not self.saturated:
            return None
        low, high = x["temperature"].min(), x["temperature"].max()
        step = next((each for each in (0.1, 0.2, 0.5, 1, 2, 5, 10, 20) if high - low <= 20 * each), 50)
        inside = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
        return Tabulation({"temperature": inside.round(1) if inside.size else np.array([low])}, SATURATED)


@functools.cache
def _reduced_curves(kind: Any, choices: tuple[tuple[str, Setting], ...]) -> ReducedCurves:
    """By corresponding states, one table gives starts for every critical point."""
    model = kind(dict(choices), (Axis("temperature", "", "K"),), Axis("vapour_pressure", "", "MPa"))
    name, shapes = kind.shape_parameter or ("", np.arange(2.0))
    unit = model.with_critical_point(np.ones(()), np.ones(()), {name: shapes[:, None]} if name else {})
    return ReducedCurves(model.isotherm(ReducedCurves.TEMPERATURES, unit), shapes)


def _in_standard_unit(phases: Coexistence, temperature: Array, quantity: str) -> Array:
    if quantity == "vapour_pressure":
        return phases.ideal * GAS_CONSTANT * temperature
    return phases.liquid if quantity == "saturated_liquid_density" else phases.vapour


def _dilute_notices(temperature: Array, z: Array) -> Iterator[Notice]:
    if (np.abs(z - 1) < _DILUTE).all() and temperature.max() < _WIDE_SPAN * temperature.min():
        yield Notice.of(
            "theory-error",
            f"The gas is dilute at every point, with Z within {np.abs(z - 1).max():.2g} of 1, and the temperatures are "
            "close together. Such data fix only B and its slope, so the molecule's size and energy may be far off, "
            "whatever their stated errors.",
            "Add dense states, vapour pressures or a wider range of temperature. For B itself, fit virial.",
        )


def _superheating_notices(phases: Coexistence, density: Array, z: Array) -> Iterator[Notice]:
    liquid = (density > (phases.liquid + phases.vapour) / 2) & (z > 0)
    if (times := np.where(liquid, phases.ideal / (density * z), 0).max()) > _SUPERHEATED:
        yield Notice.of(
            "theory-error",
            f"The fitted model's vapour pressure is up to {times:.2g} times the pressure at which the liquid was "
            "measured. Its parameters describe these densities, but not the liquid's boiling.",
            f"Fit vapour pressures as well, or hold a parameter with {setting()}.",
        )
