"""The base class of the isotherms, which fit loading, coverage or surface tension at one temperature or several."""

from collections.abc import Iterable, Iterator, Mapping
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations, observe
from fitkit.errors import InputError
from fitkit.models.adsorption import molecular, plateau, validity
from fitkit.models.adsorption.starts import best_trials
from fitkit.models.declaration import Arrays, Declaration, Derived, Form, Parameter, Situation, Values
from fitkit.models.options import Option
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

DRIVERS = ("pressure", "concentration")
ONE_TEMPERATURE = tuple(Form((driver,), output) for output in ("loading", "coverage") for driver in DRIVERS)
TEMPERATURE = Option(
    "temperature",
    "of the isotherm; with several, where the constants apply",
    unit="K",
    from_column=True,
    spread=2.0,
    may_vary=True,
    usual=(60, 2000),
)
# The default priors reach this factor beyond the data's own scales.
REACH = 1e4
_ROOM_TEMPERATURE = 298.15
# A surface tension shows no loading, so its priors are centred on this usual one, in µmol/m².
_USUAL_SURFACE_EXCESS = 3.0
_SURFACE_TENSION_ONLY = {"gibbs_factor", "plateau"}


class Isotherm(Declaration):
    """A subclass states `shape_parameters`, `loading`, `spreading` and `trials`."""

    forms = (
        *ONE_TEMPERATURE,
        Form(("concentration",), "surface_tension"),
        *(Form((*form.inputs, "temperature"), form.output) for form in ONE_TEMPERATURE),
    )
    options: tuple[Option, ...] = (
        TEMPERATURE,
        Option("gibbs_factor", "2 for a 1:1 ionic surfactant without added salt", 1.0, unit=""),
        Option(
            "plateau",
            "the surface tension above a CMC: found if it is there, fitted, cut off, or absent",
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
    def working_unit(cls, name: str, written: str | None) -> str | None:
        return written if name in (*DRIVERS, "loading") else super().working_unit(name, written)

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        if form.output == "surface_tension":
            return True
        has_temperatures = "temperature" in dataset and dataset.column("temperature").unit is not None
        several = has_temperatures and float(np.ptp(_temperatures(dataset))) > TEMPERATURE.spread
        return ("temperature" in form.inputs) == several

    @property
    def driver(self) -> str:
        """The isotherm is a function of this quantity: pressure or concentration."""
        return self.inputs[0].name

    @property
    def on_liquid(self) -> bool:
        return self.output.name == "surface_tension"

    @property
    def several_temperatures(self) -> bool:
        return len(self.inputs) > 1

    @property
    def loading_unit(self) -> str | None:
        return "µmol/m²" if self.on_liquid else self.output.unit

    @property
    def temperature(self) -> float | None:
        if stated := self.setting("temperature"):
            return stated
        return _ROOM_TEMPERATURE if self.on_liquid or self.several_temperatures else None

    def q_max(self, description: str, site: str = "") -> Parameter:
        return Parameter(f"q_max{site}", description, self.loading_unit, typical=1, log_prior=True)

    def affinity(self, description: str = "adsorption constant", site: str = "") -> Parameter:
        return Parameter(f"affinity{site}", description, units.reciprocal(self.inputs[0].unit), 1, log_prior=True)

    @property
    def slope_unit(self) -> str | None:
        per_driver = units.reciprocal(self.inputs[0].unit)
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
                Parameter(f"enthalpy{site}", "isosteric, of adsorption", "kJ/mol", -20, (-500, 500), positive=False)
                for site in self.sites
            ]
        if self.on_liquid:
            found.append(Parameter("solvent_tension", "without the solute", "mN/m", 72, (0.01, 5000)))
            if self.setting("plateau") == "fit":
                found.append(
                    Parameter("cmc", "critical micelle concentration", self.inputs[0].unit, 10, log_prior=True)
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

    def function(self, x: Arrays, p: Arrays) -> Array:
        p = with_q_max(p)
        if not self.on_liquid:
            return self.loading(x, p)
        # The gas constant has the same value in mN/m per K and per µmol/m² as in kJ/(mol K).
        factor = self.setting("gibbs_factor") * GAS_CONSTANT * self.temperature
        return np.asarray(p["solvent_tension"] - factor * self.spreading(self._below_cmc(x, p), p))

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        if self.several_temperatures and "temperature" not in self.settings:
            middle = 1 / np.mean(1 / _temperatures(dataset))
            return {"temperature": Setting(float(np.round(middle, 2)), "K", "the middle of the data")}
        if self.on_liquid and self.setting("plateau") == "auto":
            found = plateau.start_of_plateau(observe(dataset, self.inputs, self.output))
            return {"plateau": Setting("off" if found is None else "fit", "", "judged from the data")}
        return {}

    def rows_from(self, dataset: Dataset) -> Dataset:
        if not self.on_liquid or self.setting("plateau") != "cut":
            return dataset
        if (start := plateau.start_of_plateau(observe(dataset, self.inputs, self.output))) is None:
            return dataset
        above = dataset.in_unit(self.driver, self.inputs[0].unit) > start
        cause = f"{above.sum()} row(s) on the plateau, above {start:.3g} {self.inputs[0].unit or ''}, were cut off."
        return dataset.keep(~above).with_notice(Notice.of("rows-left-out", cause))

    def scales(self, data: Observations) -> tuple[Array, float]:
        """Return the positive pressures or concentrations, and the size of the loading. Refuse impossible data."""
        x = data.x[self.driver]
        if not (x > 0).any() or not (data.y > 0).any():
            cause = f"An isotherm needs some positive {self.driver} and {self.output.name}."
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
        x, _ = self.scales(data)
        names = [each.name for each in self.parameters()]
        trials = self.trials(x)
        trials |= {name: np.linspace(-90, 30, 13) for name in names if name.startswith("enthalpy")}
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
                    self.inputs[0], self.temperature, self.setting("molar_mass"), site, f"enthalpy{site}" in names
                )
        if "cmc" in names:
            found.append(
                Derived("tension_at_cmc", "on the plateau", "mN/m", lambda p: self.function({self.driver: p["cmc"]}, p))
            )
        return tuple(found)

    def own_derived(self) -> Iterable[Derived]:
        return ()

    def layer_size(self) -> list[Derived]:
        """Return the area and diameter of a molecule, if `q_max` is that of close packing and its unit allows."""
        return [] if self.output.name == "coverage" else molecular.sizes(self.loading_unit, self.settings)

    def henry_constant(self) -> Derived:
        def slope(p: Arrays) -> Array:
            return np.asarray(sum(with_q_max(p)[f"q_max{site}"] * p[f"affinity{site}"] for site in self.sites))

        return Derived("henry_constant", "initial slope, q_max · affinity", self.slope_unit or "", slope)

    def idle_options(self) -> set[str]:
        idle: set[str] = set()
        if not self.on_liquid:
            idle |= _SURFACE_TENSION_ONLY
        if not any(each.name in molecular.SIZES for each in self.derived()):
            idle |= molecular.NAMES
        # The free energy needs the molar mass when the concentration is by weight.
        if self.temperature and units.compatible(self.inputs[0].unit or "", "g/L"):
            idle.discard("molar_mass")
        return idle

    def saturation(self, p: Arrays) -> Array | None:
        """Return the loading that the isotherm tends to, or None if it rises without limit."""
        if not self.amplitudes[0].startswith("q_max"):
            return None
        return np.asarray(sum(p[name] for name in self.amplitudes))

    def effective_inputs(self, situation: Situation) -> tuple[Arrays, Arrays]:
        """Return the points, with concentrations capped at the CMC, and the parameters, with q_max among them."""
        p = with_q_max({name: np.asarray(value) for name, value in situation.values.items()})
        return self._below_cmc(situation.x, p), p

    def review(self, situation: Situation) -> Iterator[Notice]:
        return validity.review(self, situation)


def with_q_max(p: Arrays) -> Arrays:
    """A coverage is a loading whose q_max is 1."""
    return {"q_max": np.ones(()), **p}


def affinities(driver: Array, count: int) -> Array:
    """Return trial affinities, from one that leaves the surface nearly empty to one that nearly fills it."""
    return np.geomspace(0.01 / driver.max(), 100 / driver.min(), count)


def _temperatures(dataset: Dataset) -> Array:
    values = dataset.in_unit("temperature", "K")
    return values[np.isfinite(values)] if np.isfinite(values).any() else np.array([_ROOM_TEMPERATURE])
