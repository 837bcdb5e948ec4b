"""The base class of the isotherms, which fit loading, coverage or surface tension at one temperature or several."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations, observe
from fitkit.errors import InputError
from fitkit.models.adsorption import adsorptive, batch, gas_phase, molecular, plateau, validity
from fitkit.models.adsorption.batch import MassBalance
from fitkit.models.adsorption.batch_table import with_balance
from fitkit.models.adsorption.experiment import DRIVERS, SorptionModel
from fitkit.models.adsorption.starts import best_trials
from fitkit.models.adsorption.temperatures import LINK, TEMPERATURE
from fitkit.models.capabilities import FittedSets
from fitkit.models.declaration import Derived, Form, Parameter
from fitkit.models.diagrams import Diagram
from fitkit.models.isosteres import ROOM_TEMPERATURE
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

ONE_TEMPERATURE = tuple(Form((driver,), output) for output in ("loading", "coverage") for driver in DRIVERS)
OF_THE_GAS = (*adsorptive.OPTIONS, *gas_phase.OPTIONS)
# The default priors reach this factor beyond the data's own scales.
REACH = 1e4
# A surface tension shows no loading, so its priors are centred on this usual one, in µmol/m².
_USUAL_SURFACE_EXCESS = 3.0
_SURFACE_TENSION_ONLY = {"gibbs_factor", "plateau"}
_ADSORBED_DENSITY = Parameter(
    "adsorbed_density", "density of the adsorbed phase", "mol/L", 25, (0.1, 1000), log_prior=True
)


class Isotherm(SorptionModel):
    """A subclass states `shape_parameters`, `loading`, `spreading` and `trials`."""

    forms = (
        *ONE_TEMPERATURE,
        Form(("concentration",), "surface_tension"),
        *(Form((*form.inputs, "temperature"), form.output) for form in ONE_TEMPERATURE),
        *batch.FORMS,
    )
    options: tuple[Option, ...] = (
        TEMPERATURE,
        LINK,
        *OF_THE_GAS,
        *batch.OPTIONS,
        Option(
            "gibbs_factor", "factor in Gibbs's equation: 2 for a 1:1 ionic surfactant without added salt", 1.0, unit=""
        ),
        Option(
            "plateau",
            "whether a plateau of surface tension above the CMC is detected, always fitted, cut off or ignored",
            "auto",
            choices=("auto", "fit", "cut", "off"),
            implied=(("cmc", "fit"),),
        ),
        *molecular.OPTIONS,
    )
    scattered_starts = 2
    amplitudes: ClassVar[tuple[str, ...]] = ("q_max",)
    """The loading is linear in these parameters."""
    sites: ClassVar[tuple[str, ...]] = ("",)
    """Each kind of site has a suffix on its parameters' names, and an enthalpy of its own."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self.balance = MassBalance(self) if output.name == "concentration" else None
        self.relative_noise = self.balance is not None
        self.heat_varies = len(self.sites) > 1
        if self.balance:
            self.loading_axis = self.balance.loading_axis
        else:
            self.loading_axis = Axis("loading", "loading", "µmol/m²") if self.on_liquid else output

    def shape_parameters(self) -> tuple[Parameter, ...]:
        raise NotImplementedError

    def loading(self, x: Arrays, p: Arrays) -> Array:
        raise NotImplementedError

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        """Return ∫ loading d ln x, which is the spreading pressure over RT."""
        raise NotImplementedError

    def trials(self, driver: Array) -> dict[str, Array]:
        """Return values to try for all but the amplitudes, given the positive pressures or concentrations."""
        raise NotImplementedError

    def start_from_trial(self, trial: Values) -> Values:
        """Turn one of the best trials into starting values."""
        return trial

    def parameters_from_trials(self, trials: Arrays) -> Arrays:
        """Turn trial values into the function's parameters, for a model that searches in other coordinates."""
        return trials

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        if form.output == "surface_tension":
            return True
        return super().suits(form, dataset) and (form not in batch.FORMS or batch.suits(form, dataset))

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        return with_balance(super().completed(dataset, settings), settings)

    @property
    def on_liquid(self) -> bool:
        return self.output.name == "surface_tension"

    @property
    def loading_unit(self) -> str | None:
        return self.loading_axis.unit

    @property
    def temperature(self) -> float | None:
        return super().temperature or (ROOM_TEMPERATURE if self.on_liquid else None)

    def q_max(self, description: str, site: str = "") -> Parameter:
        return Parameter(f"q_max{site}", description, self.loading_unit, typical=1, log_prior=True)

    def affinity(self, description: str = "adsorption constant", site: str = "") -> Parameter:
        return Parameter(f"affinity{site}", description, units.reciprocal(self.driver_axis.unit), 1, log_prior=True)

    @property
    def slope_unit(self) -> str | None:
        per_driver = units.reciprocal(self.driver_axis.unit)
        if self.loading_unit is None or per_driver is None:
            return None
        return " · ".join(unit for unit in (self.loading_unit, per_driver) if unit)

    def _is_implied(self, name: str) -> bool:
        """A coverage has no parameter q_max, since that is 1."""
        return name == "q_max" and self.output.name == "coverage"

    def parameters(self) -> tuple[Parameter, ...]:
        found = [each for each in self.shape_parameters() if not self._is_implied(each.name)]
        if self.several_temperatures:
            found += [
                Parameter(
                    f"enthalpy{site}", "isosteric enthalpy of adsorption", "kJ/mol", -20, (-500, 500), positive=False
                )
                for site in self.sites
            ]
        if self.is_excess and not self.setting("adsorbed_volume"):
            found.append(_ADSORBED_DENSITY)
        if self.on_liquid:
            found.append(Parameter("solvent_tension", "surface tension without the solute", "mN/m", 72, (0.01, 5000)))
            if self.setting("plateau") == "fit":
                found.append(
                    Parameter("cmc", "critical micelle concentration", self.driver_axis.unit, 10, log_prior=True)
                )
        return tuple(found)

    def drive(self, x: Arrays, p: Arrays, site: str = "") -> Array:
        """Return the pressure or concentration that would have the same effect at the reference temperature."""
        if "temperature" not in x or not self.temperature:
            return x[self.driver]
        return x[self.driver] * np.exp(
            p[f"enthalpy{site}"] * (1 / self.temperature - 1 / x["temperature"]) / GAS_CONSTANT
        )

    def _below_cmc(self, x: Arrays, p: Arrays) -> Arrays:
        return {self.driver: np.minimum(x[self.driver], p["cmc"])} if "cmc" in p else x

    def adsorbed(self, x: Arrays, p: Arrays) -> Array:
        return self.loading(x, with_q_max(p))

    def measured(self, x: Arrays, y: Array, p: Arrays) -> tuple[Array, Array]:
        if self.balance:
            return y, self.balance.loading(x, y)
        none, one = (self._as_measured(np.full(y.shape, each), x, p) for each in (0.0, 1.0))
        return self.as_fugacity(x)[self.driver], (y - none) / (one - none)

    def other_axes(self) -> Iterator[tuple[Axis, ...]]:
        if self.balance:
            yield (self.driver_axis, *self.temperature_axes, self.loading_axis)

    def _as_measured(self, absolute: Array, x: Arrays, p: Arrays) -> Array:
        if not self.is_excess:
            return absolute
        if self.setting("adsorbed_volume"):
            return absolute - self.displaced(x)
        return absolute * (1 - self.gas_phase.density(x["pressure"], self.temperatures(x)) / p["adsorbed_density"])

    def function(self, x: Arrays, p: Arrays) -> Array:
        p = with_q_max(p)
        if self.balance:
            return self.balance.concentration(x, p)
        if not self.on_liquid:
            return self._as_measured(self.loading(self.as_fugacity(x), p), x, p)
        # The gas constant has the same value in mN/m per K and per µmol/m² as in kJ/(mol K).
        factor = self.setting("gibbs_factor") * GAS_CONSTANT * self.temperature
        return np.asarray(p["solvent_tension"] - factor * self.spreading(self._below_cmc(x, p), p))

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        found = super().settings_from(dataset, given)
        if self.balance:
            found |= self.balance.settings_from(dataset)
        if self.on_liquid and self.setting("plateau") == "auto":
            start = plateau.start_of_plateau(observe(dataset, self.inputs, self.output))
            found["plateau"] = Setting("off" if start is None else "fit", "", "judged from the data")
        model = type(self)(self._stated | found, self.inputs, self.output) if "adsorptive" in found else self
        if (section := model._usual_cross_section) and any(each.name == "surface_area" for each in model.derived()):
            found["cross_section"] = Setting(section, "Å²", "the adsorptive's")
        return found

    def chosen_rows(self, dataset: Dataset) -> Dataset:
        if self.balance:
            return self.balance.rows_from(dataset)
        if not self.on_liquid or self.setting("plateau") != "cut":
            return dataset
        if (start := plateau.start_of_plateau(observe(dataset, self.inputs, self.output))) is None:
            return dataset
        above = dataset.in_unit(self.driver, self.driver_axis.unit) > start
        cause = f"{above.sum()} row(s) on the plateau, above {start:.3g} {self.driver_axis.unit or ''}, were cut off."
        return dataset.keep(~above).with_notice(Notice.of("rows-left-out", cause))

    def scales(self, data: Observations) -> tuple[Array, float]:
        """Return the positive pressures or concentrations, and the size of the loading. Refuse impossible data."""
        data = self.balance.as_isotherm(data) if self.balance else data
        x = data.x[self.driver]
        if not (x > 0).any() or not (data.y > 0).any():
            cause = f"An isotherm needs some positive {self.driver} and {self.loading_axis.name}."
            raise InputError(cause, "Check the columns.", code="unsuitable-data", field="data")
        if not self.on_liquid:
            return x[x > 0], float(data.y.max())
        if data.y.max() < 1:
            cause = "A surface tension under 1 mN/m is not a pure liquid's."
            raise InputError(cause, "Check the column's unit.", code="unsuitable-data", field="data")
        if np.mean(data.y[x >= np.median(x)]) > np.mean(data.y[x <= np.median(x)]) + np.std(data.y):
            cause = "The surface tension rises with the concentration, which no adsorption can cause."
            raise InputError(cause, "Check the columns.", code="unsuitable-data", field="data")
        return x[x > 0], _USUAL_SURFACE_EXCESS

    def spans(self, data: Observations) -> dict[str, tuple[float, float]]:
        x, size = self.scales(data)
        found = {"cmc": (x.min(), 2 * x.max()), "henry_constant": (size / x.max() / REACH, size / x.min() * REACH**2)}
        for site in self.sites:
            found[f"q_max{site}"] = (size / REACH, size * REACH)
            found[f"affinity{site}"] = (1 / (REACH * x.max()), REACH / x.min())
        return {each.name: found[each.name] for each in self.parameters() if each.name in found}

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        if self.balance:
            (axes,) = self.other_axes()
            return self.predicting(axes[:-1], axes[-1]).guess(self.balance.as_isotherm(data), fixed)
        if self.is_excess and self.setting("adsorbed_volume"):
            absolute = self.with_setting("amount", Setting("absolute", "", "given"))
            return absolute.guess(replace(data, y=data.y + self.displaced(data.x)), fixed)
        x, _ = self.scales(data)
        names = [each.name for each in self.parameters()]
        trials = self.trials(x)
        trials |= {name: np.linspace(-90, 30, 13) for name in names if name.startswith("enthalpy")}
        if "adsorbed_density" in names:
            trials["adsorbed_density"] = np.geomspace(6, 100, 7)
        if "cmc" in names:
            trials["cmc"] = np.array([plateau.start_of_plateau(data) or x.max()])
        trials |= {name: np.array([value]) for name, value in fixed.items() if name in trials}
        linear = [name for name in self.amplitudes if not self._is_implied(name)]
        if self.on_liquid:
            linear.append("solvent_tension")
        found = best_trials(
            lambda at, p: self.function(at, self.parameters_from_trials(p)), data, trials, linear, fixed
        )
        return [self.start_from_trial(trial) for trial in found]

    def derived(self) -> tuple[Derived, ...]:
        names = {each.name for each in self.parameters()}
        found = list(self.own_derived())
        for site in self.sites:
            if self.temperature and f"affinity{site}" in names:
                found += molecular.energies(
                    self.driver_axis, self.temperature, self.molar_mass, site, f"enthalpy{site}" in names
                )
        if "cmc" in names:
            found.append(
                Derived(
                    "tension_at_cmc",
                    "surface tension on the plateau",
                    "mN/m",
                    lambda p: self.function({self.driver: p["cmc"]}, p),
                )
            )
        return tuple(found)

    def own_derived(self) -> Iterable[Derived]:
        return ()

    def layer_size(self) -> list[Derived]:
        """Return the area and diameter of a molecule, if `q_max` is that of close packing and its unit allows."""
        return list(self._sizes)

    @cached_property
    def _sizes(self) -> list[Derived]:
        if self.output.name == "coverage":
            return []
        area, section = self.setting("specific_area"), self.setting("cross_section") or self._usual_cross_section
        return molecular.sizes(
            self.moles_in_unit() if area or section else None, self.moles_in_unit("m2"), area, section
        )

    @property
    def _usual_cross_section(self) -> float | None:
        """It is that of a molecule in a liquid layer, which a gas above its critical temperature does not form."""
        if not self.gas or self.settings.keys() & {"specific_area", "cross_section"}:
            return None
        is_liquid = (self.temperature or 0) < self.gas.critical_temperature
        return adsorptive.CROSS_SECTIONS.get(self.gas.name) if is_liquid else None

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self.balance:
            yield from self.balance.notes()

    def diagrams(self, situation: Situation) -> Iterable[Diagram]:
        return self.balance.diagrams(situation) if self.balance else ()

    def henry_constant(self) -> Derived:
        def slope(p: Arrays) -> Array:
            return np.asarray(sum(with_q_max(p)[f"q_max{site}"] * p[f"affinity{site}"] for site in self.sites))

        return Derived("henry_constant", "initial slope, q_max · affinity", self.slope_unit or "", slope)

    def idle_options(self) -> set[str]:
        idle = super().idle_options()
        if not self.balance:
            idle |= {"dose"} if self.setting("mass_balance") == "off" else {"dose", "mass_balance"}
        if not self.on_liquid:
            idle |= _SURFACE_TENSION_ONLY
        if not any(each.name in molecular.SIZES for each in self.derived()):
            idle |= molecular.NAMES
        # The free energy needs the molar mass when the concentration is by weight.
        if self.temperature and units.compatible(self.driver_axis.unit or "", "g/L"):
            idle.discard("molar_mass")
        # A mixture needs it when the loading is by weight.
        if self.driver == "pressure" and units.compatible(self.loading_unit or "m", "g/g"):
            idle.discard("molar_mass")
        return idle

    def saturation(self, p: Arrays) -> Array | None:
        """Return the loading that the isotherm tends to, or None if it rises without limit."""
        if not self.amplitudes[0].startswith("q_max"):
            return None
        return np.asarray(sum(p[name] for name in self.amplitudes))

    def effective_inputs(self, situation: Situation) -> tuple[Arrays, Arrays]:
        """Return the points as the isotherm itself takes them, and the parameters, with q_max among them."""
        p = with_q_max({name: np.asarray(value) for name, value in situation.values.items()})
        if self.balance:
            return {**situation.x, "concentration": self.balance.concentration(situation.x, p)}, p
        return self._below_cmc(self.as_fugacity(situation.x), p), p

    def review(self, situation: Situation) -> Iterator[Notice]:
        return validity.review(self, situation)

    def review_together(self, sets: FittedSets) -> Iterator[Notice]:
        return validity.narrow_span(sets)


def with_q_max(p: Arrays) -> Arrays:
    """A coverage is a loading whose q_max is 1."""
    return {"q_max": np.ones(()), **p}


def affinities(driver: Array, count: int) -> Array:
    """Return trial affinities, from one that leaves the surface nearly empty to one that nearly fills it."""
    return np.geomspace(0.01 / driver.max(), 100 / driver.min(), count)
