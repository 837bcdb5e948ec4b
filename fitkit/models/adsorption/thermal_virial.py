"""The thermal virial equation, which gives the isosteric heat with no assumption about the isotherm's shape."""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np
from numpy.polynomial import Legendre, Polynomial

from fitkit.arrays import Array, Arrays, Values
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations, observe
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.adsorption import adsorptive, gas_checks, gas_phase
from fitkit.models.adsorption.experiment import DRIVERS, SorptionModel
from fitkit.models.adsorption.temperatures import LINK, TEMPERATURE
from fitkit.models.capabilities import Transformed
from fitkit.models.declaration import Declaration, Derived, Example, Form, Parameter
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.models.worked_out import with_quantity
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.sorption.implicit import rising_logarithm
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_MOST = {"a_terms": 6, "b_terms": 4}
_WITHOUT_DATA = {"a_terms": 2, "b_terms": 1}
_COUNTS = ("auto", *map(str, range(1, 11)))
_FEWEST_DOF = 2
# No loading is sought beyond this many times the highest in the data.
_FARTHEST = 2.0
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class _WithData(Setting, frozen=True):
    """A number of terms, with the points that decide it: at first the set's own, and then those of all the sets."""

    data: Observations


class ThermalVirial(SorptionModel, Transformed):
    """The thermal virial equation: isotherms at several temperatures, for the isosteric heat against loading.

        ln p = ln n + (1/T) Σ a_i · nⁱ + Σ b_i · nⁱ,    heat = −R Σ a_i · nⁱ,    i from 0, n being the loading

    If the data state no errors, the fit is made in ln p. Unless you set the numbers of terms, the
    Bayesian information criterion chooses them. To get the heat at any loading, predict isosteric_heat.
    The polynomials mean nothing beyond the range of the data.
    """

    name = "thermal-virial"
    citations = ("Czepirski & Jagiełło, Chem. Eng. Sci. 44, 797 (1989)",)
    forms = tuple(Form(("loading", *more), driver) for more in (("temperature",), ()) for driver in DRIVERS)
    options = (
        Option("a_terms", "number of coefficients a_i; auto tries 1 to 6", "auto", choices=_COUNTS),
        Option("b_terms", "number of coefficients b_i; auto tries 1 to 4, up to a_terms", "auto", choices=_COUNTS),
        TEMPERATURE,
        LINK,
        *adsorptive.OPTIONS,
        *gas_phase.OPTIONS,
        Option("adsorbed_density", "density of the adsorbed phase, for an excess", unit="mol/L"),
        Option("molar_mass", "molar mass of the adsorbate, for a loading by weight", unit="g/mol"),
    )
    example = Example(
        {"loading": np.tile(np.linspace(0.5, 3, 8), 3), "temperature": np.repeat([273.0, 298, 323], 8)},
        noise=0.002,
        settings={"a_terms": "2", "b_terms": "1"},
    )
    relative_noise = is_empirical = True
    scattered_starts = 0
    failure = Notice("outside-validity", "has no value")

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self.loading_axis = next(axis for axis in (*inputs, output) if axis.name == "loading")
        # Until the data have decided, it has every term that they might choose, so that a user can name any.
        usual = _MOST if isinstance(self.settings["a_terms"], _WithData) else _WITHOUT_DATA
        self._counts = {
            name[0]: int(usual[name] if self.setting(name) == "auto" else self.setting(name)) for name in _MOST
        }
        if self.is_real and output.name == "pressure":
            self.output = self.driver_axis = Axis("pressure", "fugacity", output.unit)

    def parameters(self) -> tuple[Parameter, ...]:
        per_loading = units.reciprocal(self.loading_axis.unit)

        def unit(leading: str, power: int) -> str | None:
            if not power or not per_loading:
                return None if power and per_loading is None else leading
            factor = per_loading if power == 1 and not leading else f"({per_loading})"
            return f"{leading} {factor}{str(power).translate(_SUPERSCRIPTS) if power > 1 else ''}".lstrip()

        typical = {"a0": -3000.0, "a1": 100.0, "b0": 7.0}
        return tuple(
            Parameter(
                f"{letter}{i}",
                f"coefficient of n^{i}{over}",
                unit(leading, i),
                typical.get(f"{letter}{i}", 0),
                positive=False,
            )
            for letter, over, leading in (("a", "/T", "K"), ("b", "", ""))
            for i in range(self._counts[letter])
        )

    def _coefficients(self, x: Arrays, p: Arrays) -> list[Array]:
        """Return the factor on each power of the loading, at each point's temperature."""
        return [p.get(f"a{i}", 0) / self.temperatures(x) + p.get(f"b{i}", 0) for i in range(max(self._counts.values()))]

    def _driver(self, x: Arrays, p: Arrays) -> Array:
        loading = x["loading"]
        return np.asarray(loading * np.exp(sum(each * loading**i for i, each in enumerate(self._coefficients(x, p)))))

    def function(self, x: Arrays, p: Arrays) -> Array:
        return self.adsorbed(x, p) if self.output.name == "loading" else self._driver(x, p)

    def adsorbed(self, x: Arrays, p: Arrays) -> Array:
        """Beyond the data the polynomials may turn, so the root is sought from within them."""
        stated, wanted = self.settings["a_terms"], x[self.driver]
        size = float(stated.data.x["loading"].max()) if isinstance(stated, _WithData) else 1.0

        def driver(loading: Array) -> Array:
            return self._driver({**x, "loading": loading}, p)

        found = rising_logarithm(driver, wanted, np.full(wanted.shape, size / 10), _FARTHEST * size, first_step=0.3)
        return np.where(wanted > 0, found, 0)

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        """Return ∫ loading d ln p."""
        loading = self.adsorbed(x, p)
        return loading + sum(i / (i + 1) * each * loading ** (i + 1) for i, each in enumerate(self._coefficients(x, p)))

    def own_heat(self, loading: Array, p: Arrays) -> Array:
        return np.asarray(-GAS_CONSTANT * sum(p[f"a{i}"] * loading**i for i in range(self._counts["a"])))

    def measured(self, x: Arrays, y: Array, p: Arrays) -> tuple[Array, Array]:
        return y, x["loading"]

    def other_axes(self) -> Iterator[tuple[Axis, ...]]:
        yield (self.driver_axis, *self.temperature_axes, self.loading_axis)

    def transformed(self, x: Arrays, y: Array) -> tuple[Array, Array]:
        return np.log(y), 1 / y

    def derived(self) -> tuple[Derived, ...]:
        return (Derived("initial_heat", "isosteric heat at zero loading", "kJ/mol", lambda p: -GAS_CONSTANT * p["a0"]),)

    def chosen_rows(self, dataset: Dataset) -> Dataset:
        empty = (dataset.in_unit("loading", None) <= 0) | (dataset.in_unit(self.driver, self.driver_axis.unit) <= 0)
        return dataset.leaving_out(empty, f"the equation needs a positive loading and {self.driver}")

    def rows_from(self, dataset: Dataset) -> Dataset:
        """The equation is explicit in the fugacity and the absolute loading, so the data are turned into those."""
        dataset = super().rows_from(dataset)
        if not (self.is_real or self.is_excess):
            return dataset
        x = {axis.name: dataset.in_unit(axis.name, axis.unit) for axis in (*self.inputs, self.output)}
        changed = {"pressure": ("fugacity", self.as_fugacity(x)["pressure"], self.driver_axis.unit)}
        if self.is_excess:
            changed["loading"] = ("absolute loading", self._absolute(x), self.loading_axis.unit)
        for name, (header, values, unit) in changed.items():
            stated = dataset.uncertainty_in(name, unit, may_vanish=True)
            errors = None if stated is None else stated * values / x[name]
            dataset = with_quantity(dataset, name, header, values, errors, [name], unit)
        return dataset

    def _absolute(self, x: Arrays) -> Array:
        if self.setting("adsorbed_volume"):
            return x["loading"] + self.displaced(x)
        share = self.gas_phase.density(x["pressure"], self.temperatures(x)) / (
            self.setting("adsorbed_density") or np.nan
        )
        if not self.setting("adsorbed_density") or np.nanmax(share) >= 1:
            cause = "For an excess, thermal-virial needs the adsorbed phase's volume, or a density above the gas's."
            cure = f"Give {setting('adsorbed_density', 'MOL_PER_L')}, which a fit of toth finds, or adsorbed_volume."
            raise InputError(cause, cure, code="missing-value")
        return np.asarray(x["loading"] / (1 - share))

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        found = super().settings_from(dataset, given)
        model = ThermalVirial(self._stated | found, self.inputs, self.output)
        data = observe(model.rows_from(dataset), self.inputs, self.output)
        stated = self.settings["a_terms"]
        return found | {"a_terms": _WithData(stated.value, "", stated.origin, data)}

    def among(self, models: Sequence[Declaration], known: Collection[str]) -> Declaration:
        model = super().among(models, known)
        assert isinstance(model, ThermalVirial)
        if not model.several_temperatures:
            cause = (
                "thermal-virial needs isotherms of one gas at several temperatures, and these data have one, or "
                "state none."
            )
            cure = "Give one table with a column of temperatures and its unit, or several files that each state theirs."
            raise InputError(cause, cure, code="unsuitable-data", field="data")
        linked = [SorptionModel.among(each, models, known) for each in models if isinstance(each, ThermalVirial)]
        data = _pooled([each for each in linked if isinstance(each, ThermalVirial)])
        counts = _best_counts(data, *(self._counts_to_try(name, known) for name in _MOST))
        origins = ["by BIC" if self.setting(name) == "auto" else self.settings[name].origin for name in _MOST]
        model = model.with_setting("a_terms", _WithData(str(counts[0]), "", origins[0], data))
        return model.with_setting("b_terms", Setting(str(counts[1]), "", origins[1]))

    def _counts_to_try(self, name: str, known: Collection[str]) -> range:
        """A term that has a value or a prior must be there."""
        if self.setting(name) != "auto":
            return range(self._counts[name[0]], self._counts[name[0]] + 1)
        fewest = max((i + 1 for i in range(_MOST[name]) if f"{name[0]}{i}" in known), default=1)
        return range(fewest, _MOST[name] + 1)

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        """The first set's guess leads, so each makes its own from the points of all."""
        stated = self.settings["a_terms"]
        if isinstance(stated, _WithData):
            data = stated.data
        return [_linear_fit(data, self.temperatures(data.x), self._counts["a"], self._counts["b"])[0]]

    def review(self, situation: Situation) -> Iterator[Notice]:
        if situation.fit and not (self.is_real or self.is_excess):
            yield from gas_checks.gas_notices(self, situation, situation.fit.y, situation.x["loading"])
        if self.setting("adsorbed_volume"):
            yield from gas_checks.volume_notices(self)
        if situation.fit:
            yield from gas_checks.relative_driver_notices(self)

    def idle_options(self) -> set[str]:
        uses_density = self.is_excess and not self.setting("adsorbed_volume")
        return super().idle_options() | (set() if uses_density else {"adsorbed_density"})

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self.is_real:
            yield "Wherever this fit has a pressure, it is the fugacity."


def _pooled(models: Sequence[ThermalVirial]) -> Observations:
    """Return the points of all the sets, each with its temperature, in the units of the first."""
    loadings, temperatures, drivers, stated_errors = [], [], [], []
    for model in models:
        stated, own = model.settings["a_terms"], getattr(model.settings.get("temperature"), "own", model.temperature)
        assert isinstance(stated, _WithData)
        if (model.loading_axis.unit, model.output.unit) != (models[0].loading_axis.unit, models[0].output.unit):
            cause = "The sets differ in their units, so they cannot share the equation's coefficients."
            raise InputError(cause, "Convert them to the same units.", code="conflict", field="data")
        loadings.append(stated.data.x["loading"])
        temperatures.append(stated.data.x.get("temperature", np.full(stated.data.y.size, own)))
        drivers.append(stated.data.y)
        stated_errors += [] if stated.data.u is None else [stated.data.u]
    errors = np.concatenate(stated_errors) if len(stated_errors) == len(models) else None
    x = {"loading": np.concatenate(loadings), "temperature": np.concatenate(temperatures)}
    return Observations(x, np.concatenate(drivers), errors)


def _linear_fit(data: Observations, temperatures: Array, a_terms: int, b_terms: int) -> tuple[Values, float]:
    """Return the coefficients and the sum of squares. Legendre's polynomials keep the equations well conditioned."""
    usable = (data.x["loading"] > 0) & (data.y > 0)
    loading, driver = data.x["loading"][usable], data.y[usable]
    inverse = np.broadcast_to(1 / temperatures, usable.shape)[usable]
    weights = np.ones(driver.size) if data.u is None else driver / data.u[usable]
    domain = (0, loading.max())
    columns = [Legendre.basis(i, domain)(loading) * inverse / inverse.mean() for i in range(a_terms)]
    columns += [Legendre.basis(i, domain)(loading) for i in range(b_terms)]
    design, target = np.transpose(columns) * weights[:, None], np.log(driver / loading) * weights
    found = np.linalg.lstsq(design, target, rcond=None)[0]
    values: Values = {}
    for letter, factors in (("a", found[:a_terms] / inverse.mean()), ("b", found[a_terms:])):
        plain = np.pad(Legendre(factors, domain).convert(kind=Polynomial).coef, (0, factors.size))
        values |= {f"{letter}{i}": float(plain[i]) for i in range(factors.size)}
    return values, float(np.sum((design @ found - target) ** 2))


def _best_counts(data: Observations, a_terms: range, b_terms: range) -> tuple[int, int]:
    count = data.y.size
    pairs = [(a, b) for a in a_terms for b in b_terms if b <= max(a, b_terms.start)]

    def criterion(pair: tuple[int, int]) -> float:
        # Rounding alone must not decide among equations that are all exact.
        squares = max(_linear_fit(data, data.x["temperature"], *pair)[1], count * 1e-20)
        return float(count * np.log(squares / count) + sum(pair) * np.log(count))

    return min(
        [pair for pair in pairs if count - sum(pair) >= max(_FEWEST_DOF, count // 3)] or pairs[:1], key=criterion
    )
