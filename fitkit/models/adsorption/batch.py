"""Batch experiments, in which only the concentration that is left is measured, and the loading follows from it.

initial_concentration = concentration + dose · loading
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.adsorption.batch_table import BALANCE, INITIAL, LoadingUnit, disagreement, in_concentration_unit
from fitkit.models.declaration import Form
from fitkit.models.diagrams import Diagram, Trace
from fitkit.models.isosteres import isotherms_among
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.sorption.implicit import rising_logarithm
from fitkit.schema.common import Axis, Setting

if TYPE_CHECKING:
    from fitkit.models.adsorption.base import Isotherm

FORMS = tuple(
    Form((*inputs, *temperature), "concentration", preferred=True)
    for temperature in ((), ("temperature",))
    for inputs in ((INITIAL,), (INITIAL, "dose"), ("dose", INITIAL))
)
OPTIONS = (
    Option("dose", "mass of adsorbent per volume, in a batch experiment", unit="g/L", may_vary=True),
    Option(
        "mass_balance",
        "whether a batch experiment's final concentration is fitted, in place of its loading",
        "on",
        choices=("on", "off"),
        as_it_stands="off",
    ),
)
_MOST_CURVES = 8


def suits(form: Form, dataset: Dataset) -> bool:
    """The quantity that varies most widely comes first, since the plots are against it."""
    if INITIAL not in dataset or "dose" not in dataset:
        return False
    doses, initial = (np.unique(dataset.in_unit(name, None)) for name in ("dose", INITIAL))
    if np.count_nonzero(np.isfinite(doses)) <= 1:
        return "dose" not in form.inputs
    return "dose" in form.inputs and (form.inputs[0] == "dose") == (initial.size < doses.size / 2)


class MassBalance:
    """What an isotherm does when it is fitted to the final concentration."""

    def __init__(self, model: "Isotherm") -> None:
        self._model = model
        stated = model.settings.get("loading_unit")
        self._depletion = stated.depletion if isinstance(stated, LoadingUnit) else 1.0
        self.loading_axis = Axis("loading", "loading", model.setting("loading_unit") or None)
        initial = next(axis for axis in model.inputs if axis.name == INITIAL)
        self._initial_unit = float(in_concentration_unit(np.ones(()), initial.unit, model.output.unit))

    def _uptake(self, x: Arrays) -> Array:
        """Return how far a loading of 1 lowers the concentration."""
        if (dose := x.get("dose", self._model.setting("dose"))) is None:
            cure = f"Give {setting('dose', 'G_PER_L')}."
            raise InputError("The final concentration depends on the dose of adsorbent.", cure, code="missing-value")
        return np.asarray(dose * self._depletion)

    def loading(self, x: Arrays, concentration: Array) -> Array:
        return np.asarray((self._initial_unit * x[INITIAL] - concentration) / self._uptake(x))

    def concentration(self, x: Arrays, p: Arrays) -> Array:
        initial, uptake = self._initial_unit * x[INITIAL], self._uptake(x)

        def in_all(concentration: Array) -> Array:
            return concentration + uptake * self._model.adsorbed({**x, "concentration": concentration}, p)

        return np.where(initial > 0, rising_logarithm(in_all, initial, initial / 2, 2 * initial), 0)

    def as_isotherm(self, data: Observations) -> Observations:
        """Return the loading against the final concentration."""
        x = {"concentration": data.y, **{axis.name: data.x[axis.name] for axis in self._model.temperature_axes}}
        return Observations(x, self.loading(data.x, data.y), None)

    def settings_from(self, dataset: Dataset) -> dict[str, Setting]:
        balance = dataset.table.conditions[BALANCE]
        found: dict[str, Setting] = {"loading_unit": balance.loading}
        if not any(axis.name == "dose" for axis in self._model.inputs):
            found["dose"] = Setting(float(np.nanmean(balance.doses)), balance.dose_unit, balance.origin)
        return found

    def rows_from(self, dataset: Dataset) -> Dataset:
        blank = (dataset.in_unit(INITIAL, None) == 0) | (dataset.in_unit("dose", None) == 0)
        dataset = dataset.leaving_out(blank, "they had no solute or no adsorbent")
        if "u_concentration" not in dataset:
            undetected = dataset.in_unit("concentration", None) == 0
            dataset = dataset.leaving_out(undetected, "a final concentration of zero has no relative error")
        for notice in disagreement(dataset, self._depletion):
            dataset = dataset.with_notice(notice)
        return dataset

    def notes(self) -> Iterator[str]:
        yield (
            "The final concentration was fitted by the mass balance, since the loading of a batch experiment is worked "
            "out from it, and has no error of its own."
        )

    def diagrams(self, situation: Situation) -> Iterator[Diagram]:
        if not situation.fit:
            return
        left, loading = situation.fit.y, self.loading(situation.x, situation.fit.y)
        temperatures = situation.x.get("temperature", np.zeros(left.size))
        series, traces = isotherms_among(temperatures), []
        for rows in series:
            label = f"{temperatures[rows].mean():.5g} K" if len(series) > 1 else "data"
            traces.append(Trace(label, left[rows], loading[rows]))
            if len(series) <= _MOST_CURVES:
                traces.append(self._curve(label, left[rows].max(), temperatures[rows].mean()))
        labels = (
            f"{each.label} ({each.unit})" if each.unit else each.label
            for each in (self._model.output, self.loading_axis)
        )
        caption = "The isotherm. Each loading is worked out from the final concentration beside it."
        yield Diagram("isotherm", caption, next(labels), next(labels), tuple(traces))

    def _curve(self, label: str, highest: float, temperature: float) -> Trace:
        grid = highest * np.linspace(0, 1, 80) ** 2
        x = {
            "concentration": grid,
            **{axis.name: np.full(grid.size, temperature) for axis in self._model.temperature_axes},
        }
        return Trace(label, grid, lambda p: self._model.adsorbed(x, p))
