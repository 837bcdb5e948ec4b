"""The base class of the electrolyte theories, which turns ln γ± and φ into whatever was measured."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np
from scipy import constants

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.mentions import mention, setting
from fitkit.models.declaration import Declaration, Form, Parameter, Tabulation
from fitkit.models.electrolytes import dilute_end, isopiestic
from fitkit.models.electrolytes.association import association_notices
from fitkit.models.electrolytes.round_values import round_grid
from fitkit.models.electrolytes.salt_solution import SOLUTION_OPTIONS
from fitkit.models.electrolytes.solution_data import LOWEST_STRENGTH, OF_WATER, SolutionModel
from fitkit.models.electrolytes.starts import best_of_scans
from fitkit.models.guessing import thinned, weights
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import freezing
from fitkit.physics.electrolytes.salt import Activity
from fitkit.physics.electrolytes.scales import Volumes
from fitkit.physics.electrolytes.solvent import WATER_MOLAR_MASS
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

Theory = Callable[[Array, Arrays], Activity]

STRONG_SOLUTIONS = "msa-extended for a diameter from strong solutions"
OUTPUTS = ("gamma", "ln_gamma", "osmotic", "emf")
COMMON_OPTIONS = (
    *SOLUTION_OPTIONS,
    Option(
        "cell",
        "how a cell's voltage changes with more salt; a fit takes it from the data",
        choices=("falling", "rising"),
    ),
    isopiestic.REFERENCE,
)
STANDARD_VOLTAGE = Parameter("e0", "standard cell voltage E°", "V", 0.25, span=(-10, 10), positive=False)
# This molar volume, in L/mol, is in the middle of the published ones. It shows what neglecting one may cost.
_USUAL_VOLUME = 0.03
# Settings that only the models of `varied` have: how far each error is applied, and which of the reference's it is.
_DILUTE_ERROR, _REFERENCE_ERROR, _REFERENCE_PART = "dilute error", "reference error", "reference part"
_COOLING_ERROR = "cooling error"
# A setting that only the models of `predicting` have.
_FITTED_TO = "fitted to"


class Electrolyte(SolutionModel):
    """A subclass gives `theory_parameters`, and `theory` or `activity`. It may give `candidates` and `validity`."""

    forms = (
        *(Form((against,), output) for output in OUTPUTS for against in ("molality", "concentration")),
        *(Form(("molality",), output) for output in OF_WATER),
    )
    dissociated: ClassVar[bool] = True
    """Whether the theory takes the salt to be fully dissociated."""

    def theory(self, amount: Array, p: Arrays) -> Activity:
        """The values on the theory's own scale."""
        raise NotImplementedError

    def activity(self, x: Arrays, p: Arrays) -> Activity:
        """The values on the data's scale."""
        return self.converted(self.theory, x[self.against], p, self.volumes)

    def theory_parameters(self) -> tuple[Parameter, ...]:
        """Return the theory's parameters. ln γ± and φ must be about linear in those that `candidates` leaves out."""
        raise NotImplementedError

    def candidates(self) -> list[Arrays]:
        """Return scans of the other parameters, each of shape (values, 1). The best of each scan is a start."""
        return [{}]

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from ()

    def cell_parameters(self) -> tuple[Parameter, ...]:
        return (STANDARD_VOLTAGE,)

    def standard_voltage(self, x: Arrays, p: Arrays) -> Array:
        return p["e0"]

    def parameters(self) -> tuple[Parameter, ...]:
        return (*self.theory_parameters(), *(self.cell_parameters() if self.output.name == "emf" else ()))

    def idle_options(self) -> set[str]:
        idle = set()
        if not (self.converts and self.setting("conversion") == "on"):
            idle |= {"molar_volume", "molar_volume_slope"}
        if self.output.name != "emf":
            idle.add("cell")
        if self.output.name != "osmotic":
            idle.add("reference")
        return idle

    def function(self, x: Arrays, p: Arrays) -> Array:
        return self._observed(self._with_own_errors(self.activity(x, p), x), x, p)

    def predicted(self, theory: Theory, amount: Array, p: Arrays, volumes: Volumes | None = None) -> Array:
        """Return the output that another theory of one salt gives, if it is on this model's scale."""
        return self._observed(self.converted(theory, amount, p, volumes or self.volumes), {self.against: amount}, p)

    def converted(self, theory: Theory, amount: Array, p: Arrays, volumes: Volumes | None) -> Activity:
        if volumes is None:
            return theory(amount, p)
        if self.against == "molality":
            return volumes.measured(amount, theory(volumes.concentration(amount), p))
        molality = volumes.molality(amount)
        return volumes.molar(molality, theory(molality, p))

    def _observed(self, activity: Activity, x: Arrays, p: Arrays) -> Array:
        if self.output.name == "freezing_depression":
            return freezing.depression(x["molality"], self.salt, activity.osmotic)
        linear = self._linear_output(activity, x, p)
        return np.exp(linear) if self.output.name in ("gamma", "water_activity") else linear

    def _linear_output(self, activity: Activity, x: Arrays, p: Arrays) -> Array:
        """What the output is a function of, and is itself linear in ln γ± and φ: for the solvent, ln a_w."""
        if self.output.name in OF_WATER:
            return -WATER_MOLAR_MASS * self.osmolality(x) * activity.osmotic
        if self.output.name == "emf":
            return self.standard_voltage(x, p) + self._nernst_slope(x) * (self.ln_mean_amount(x) + activity.ln_gamma)
        return activity.osmotic if self.output.name == "osmotic" else activity.ln_gamma

    def _linear_data(self, y: Array) -> tuple[Array, Array]:
        """The data as `_linear_output` gives them, and the slope of the output against that."""
        if self.output.name in ("gamma", "water_activity"):
            return np.log(y), y
        if self.output.name == "freezing_depression":
            return -freezing.minus_ln_activity(y), -1 / freezing.minus_ln_activity.deriv()(y)
        return y, np.ones_like(y)

    def _nernst_slope(self, x: Arrays) -> Array:
        """The voltage changes by this much per unit of ln(m± γ±), in a cell that transfers one formula's charge."""
        thermal = constants.k * self.temperatures(x) / constants.e
        sign = 1 if self.setting("cell") == "rising" else -1
        return np.asarray(sign * thermal * self.salt.ions / (self.salt.counts[0] * self.salt.z_cation))

    def relative(self, change: Array, predicted: Array, x: Arrays) -> Array:
        """Express a change in the output as a change in ln γ± or φ."""
        change = change / self._linear_data(predicted)[1]
        if self.output.name in OF_WATER:
            return -change / np.maximum(WATER_MOLAR_MASS * self.osmolality(x), 1e-300)
        return change / self._nernst_slope(x) if self.output.name == "emf" else change

    def rough_activity(self, x: Arrays, p: Arrays) -> Activity:
        """A slow theory overrides this with a cheaper one, which is used for guessing."""
        return self.activity(x, p)

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        data, scans = thinned(data), self.candidates()
        target, slope = self._linear_data(data.y)
        weight = weights(data) * np.abs(slope)
        usual = as_arrays({each.name: each.typical for each in self.parameters()})

        def misses(p: Arrays) -> Array:
            p = {**usual, **p, **as_arrays(fixed)}
            found = weight * (target - self._linear_output(self.rough_activity(data.x, p), data.x, p))
            return np.broadcast_to(found, (max(map(np.size, p.values()), default=1), target.size))

        linear = [each.name for each in self.parameters() if not (each.positive or each.name in {*fixed, *scans[0]})]
        return best_of_scans(misses, scans, linear)

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        found: dict[tuple[str, str], list[Declaration]] = {}
        moved = Setting(step, "", "given")
        if self.reference:
            parts = range(len(self.reference.errors(0, 0)))
            model = self.with_setting(_REFERENCE_ERROR, moved)
            found["reference", self.reference.formula] = [
                model.with_setting(_REFERENCE_PART, Setting(part, "", "given")) for part in parts
            ]
        if self.output.name == "freezing_depression":
            found["heat of dilution", str(self.setting("salt"))] = [self.with_setting(_COOLING_ERROR, moved)]
        if self.setting(LOWEST_STRENGTH):
            size = Setting(step * self._dilute_error(), "", "given")
            found["dilute end", str(self.setting("salt"))] = [self.with_setting(_DILUTE_ERROR, size)]
        return found

    def _dilute_error(self) -> float:
        from_voltage = (self.setting(_FITTED_TO) or self.output.name) == "emf"
        return dilute_end.standard_error(self.salt, self.setting(LOWEST_STRENGTH), from_voltage=from_voltage)

    def _with_own_errors(self, activity: Activity, x: Arrays) -> Activity:
        ln_gamma, osmotic = activity
        if size := self.setting(_DILUTE_ERROR):
            ln_gamma = ln_gamma + size * dilute_end.shape(self.ionic_strength(x), self.setting(LOWEST_STRENGTH))
        if self.reference and (step := self.setting(_REFERENCE_ERROR)):
            shares = isopiestic.relative_errors(self.reference, self.osmolality(x) * osmotic, self.temperatures(x))
            osmotic = osmotic * (1 + step * shares[int(self.setting(_REFERENCE_PART))])
        if step := self.setting(_COOLING_ERROR):
            osmotic = osmotic + step * freezing.cooling_error(x["molality"], self.salt, osmotic)
        return Activity(ln_gamma, osmotic)

    def predicting(self, inputs: tuple[Axis, ...], output: Axis) -> Declaration:
        """An error of the reference, or of cooling, has no part in another quantity but through the parameters."""
        of_data = {"reference"} if output == self.output else {"reference", "cell", _COOLING_ERROR}
        stated = {name: each for name, each in self._stated.items() if name not in of_data}
        stated |= {_FITTED_TO: Setting(self.output.name, "", "the fit")}
        if "temperature" not in (axis.name for axis in (*self.inputs, *inputs)):
            stated["temperature"] = Setting(self.solution.temperature, "K", "the fit")
        return type(self)(stated, inputs, output)

    def tabulation(self, x: Arrays) -> Tabulation:
        of_water = ("water_activity",) if self.against == "molality" and self.solution.is_water else ()
        return Tabulation(round_grid(x), ("gamma", "osmotic", *of_water))

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from self.solution.assumptions(uses_density=self.converts or self.against == "molality")
        if self.dissociated:
            yield from (notice for salt in self.named_salts for notice in association_notices(salt))
        yield from self.validity(situation)
        if self.volumes and self.setting("conversion") == "on" and self.setting("molar_volume") is None:
            yield self._neglected_volume(situation, self.volumes)
        if (lowest := self.setting(LOWEST_STRENGTH)) and (self.output.name in OUTPUTS[:2] or "e0" in situation.fitted):
            what = "E°" if self.output.name == "emf" else "γ±"
            yield from dilute_end.notices(what, lowest, self.inputs[0].unit, self._dilute_error())
        if self.output.name == "freezing_depression":
            yield from self._freezing_notices(situation)

    def _freezing_notices(self, situation: Situation) -> Iterator[Notice]:
        depressions = situation.fit.y if situation.fit else self.function(situation.x, as_arrays(situation.values))
        if (deep := np.ravel(depressions) > freezing.DEEPEST).any():
            cause = f"{situation.points(deep)} beyond {freezing.DEEPEST:g} K, where the equation for ice ends."
            yield Notice.of("outside-validity", cause, f"Narrow {mention('ranges')}.")
        stated = self._stated.get("temperature")
        if stated and abs(float(stated.value) - freezing.ICE_POINT) > 1:
            cause = f"The solutions are at their freezing points, so temperature = {stated.value:g} K was not used."
            if self.setting(_FITTED_TO):
                cause = f"The parameters are those of {stated.value:g} K, and were used near {freezing.ICE_POINT} K."
                yield Notice.of("extrapolated", cause, "The intervals do not allow for that.", field="predict")
            else:
                yield Notice.of("unused-setting", cause, field="settings")

    def beyond(self, situation: Situation, most: float, limit: str, otherwise: str = "") -> Iterator[Notice]:
        """Warn if the ionic strength exceeds `most`. `limit` says whose limit that is, and `otherwise` another cure."""
        strength, unit = self.ionic_strength(situation.x), self.inputs[0].unit
        if (above := strength > most * (1 + 1e-9)).any():
            cure = f"Keep to {mention('ranges', self.against, f':{most / self.salt.ionic_strength(1):.4g}')}"
            if len(self.named_salts) > 1:
                cure = f"{situation.points(above)} above that, and should be left out"
            cause = f"The ionic strength reaches {strength.max():.3g} {unit}, and {limit} up to {most:g} {unit}."
            yield Notice.of("outside-validity", cause, f"{cure}{f', or {otherwise}' if otherwise else ''}.")

    def difference(self, situation: Situation, other: Callable[[Array, Arrays], Array]) -> tuple[Array, Array]:
        """Return another prediction minus this model's: in the output's unit, and as a change in ln γ± or φ.

        The other may be slow, so it is computed at no more than 60 concentrations and interpolated.
        """
        amount, p = situation.x[self.against], as_arrays(situation.values)
        levels = np.unique(amount)
        levels = levels[np.unique(np.linspace(0, levels.size - 1, 60).round().astype(int))]
        own = self.predicted(self.theory, levels, p)
        change = other(levels, p) - own

        def at_each_point(values: Array) -> Array:
            return np.interp(np.sqrt(amount), np.sqrt(levels), values)

        return at_each_point(change), at_each_point(self.relative(change, own, {self.against: levels}))

    def moves(self, situation: Situation, change: Array) -> str:
        """Return a clause that says how a change in the model would move the fitted parameters. It may be empty."""
        if not (fit := situation.fit) or not np.isfinite(change).all():
            return ""
        shifts = fit.shift(change)
        shown = {parameter.name: parameter for parameter in self.parameters()}
        if situation.cannot_tell(self.interchangeable()):
            shown |= self.interchangeable()
        # A linear estimate says nothing about a parameter that the data hardly fix.
        sound = [name for name in shifts if fit.stderr[name] < 0.2 * abs(situation.values[name])]
        phrases = [f"{shown[name].name} by {shifts[name]:+.2g} {shown[name].unit}".rstrip() for name in sound]
        return f", and would move {' and '.join(phrases)}" if phrases else ""

    def _neglected_volume(self, situation: Situation, volumes: Volumes) -> Notice:
        usual = replace(volumes, limiting=_USUAL_VOLUME)
        change, relative = self.difference(situation, lambda amount, p: self.predicted(self.theory, amount, p, usual))
        return Notice.of(
            "approximate-scale",
            "The salt's molar volume is unknown, so concentration was taken as molality times the solvent's density, "
            f"with no further conversion. A usual {1000 * _USUAL_VOLUME:g} cm³/mol would change the model by up to "
            f"{100 * np.nanmax(np.abs(relative), initial=0):.2g}%{self.moves(situation, change)}.",
            f"Add a density column, or give {setting('molar_volume', 'CM3_PER_MOL')}.",
        )

    def notes(self) -> Iterator[str]:
        over_temperature = "temperature" in (axis.name for axis in self.inputs)
        if not (over_temperature or self.solution.is_hot_water):
            yield f"The Bjerrum length is {self.bjerrum_length:.4f} Å."
        if self.reference:
            yield f"φ rests on the reference {self.reference.formula}, whose own error is in the quotes."
        if self.output.name == "freezing_depression":
            yield (
                f"The parameters and predictions are for {freezing.ICE_POINT} K. A_φ follows each freezing point, and "
                "the quotes allow for a usual heat of dilution."
            )
        if self.volumes and self.setting("conversion") == "off":
            yield f"The scales were not converted, beyond c = {self.volumes.solvent_density:.5f} m."
        elif self.volumes and self.setting("molar_volume") is not None:
            if self.against == "molality":
                yield "The molar (McMillan–Mayer) theory was converted to the molal (Lewis–Randall) scale."
            else:
                yield "The molal equations were converted to the molar scale, at constant pressure."
        elif self.against == "concentration":
            yield "Beside concentration, the values are the theory's own molar ones, unconverted."
        if self.output.name == "emf" and not over_temperature:
            slope = float(self._nernst_slope({}))
            yield f"E = E° {slope:+.6f} V × ln(mean ionic activity), on the {self.against} scale."
