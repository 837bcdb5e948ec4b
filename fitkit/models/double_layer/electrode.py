"""The base class of `grahame` and `ionic-adsorption`: an electrode whose potential or charge is controlled."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays, as_arrays
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations, observe
from fitkit.data.reduction import ExplainedSetting
from fitkit.data.selection import Selection
from fitkit.data.table import Table
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.binding import parameter_value
from fitkit.models.declaration import Declaration, Form, Parameter, Tabulation
from fitkit.models.diagrams import Diagram
from fitkit.models.double_layer import curves, diagrams, measurements
from fitkit.models.double_layer.bulk_solution import BulkSolution
from fitkit.models.double_layer.inner_layer import InnerLayer
from fitkit.models.situation import Situation
from fitkit.physics.double_layer.interface import Interface, InterfaceState
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

CAPACITIES = ("capacity", "high_frequency_capacity")
E_PZC = Parameter(
    "e_pzc", "potential of zero charge, without adsorption", "V", 0, (-5, 5), positive=False, customary=True
)
ROUGHNESS = Parameter("roughness", "true area over stated area", "", 1, (0.05, 200), log_prior=True, customary=True)
TENSION_PZC = Parameter("tension_pzc", "tension at e_pzc, without adsorption", "mN/m", 426, (1, 3000))
ASSUMED = "assumed"
"""The origin of a setting that a fit takes because the data cannot tell it."""
_TABLE_STEPS = {"potential": 0.05, "charge": 0.01}
_MOST_TABULATED = 12
# No smooth electrode comes near these, in F/m² and C/m².
_PLAUSIBLE_CAPACITY = (2e-3, 2e3)
_PLAUSIBLE_CHARGE = 1.5


def forms_for(outputs: Iterable[str]) -> tuple[Form, ...]:
    pairs = [(control, output) for output in outputs for control in ("potential", "charge") if control != output]
    return tuple(Form((control, *more), output) for more in (("concentration",), ()) for control, output in pairs)


class Electrode(Declaration):
    """Measured charges and capacities are per stated area, and so `roughness` times the true ones."""

    failure = Notice("outside-validity", "has no stable state")
    precision = 1e-8
    scattered_starts = 0

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self.electrolyte = BulkSolution(self.settings)
        self.inner = InnerLayer(self.settings)
        if self.inner.kind.startswith("rice"):
            self.citations = (*self.citations, "Rice, Phys. Rev. 31, 1051 (1928), for the metal's capacity")
        self.control = inputs[0].name
        self.relative_noise = output.name in CAPACITIES
        self.sees_potential = "potential" in (self.control, output.name)
        self.sees_inner_layer = self.sees_potential or output.name in (*CAPACITIES, "surface_tension")

    @classmethod
    def suits(cls, form: Form, dataset: Dataset) -> bool:
        return ("concentration" in form.inputs) == ("concentration" in dataset)

    @classmethod
    def selection_for(cls, table: Table, selection: Selection, given: Mapping[str, object]) -> Selection:
        predicts_excess = any(form.output == "surface_density" for form in cls.forms)
        return measurements.with_surface_excess(table, selection) if predicts_excess else selection

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        measurements.require_both_sweeps(dataset, {form.output for form in cls.forms})
        return dataset

    def concentration(self, x: Arrays) -> Array:
        """Return the salt's concentration at each point."""
        if "concentration" not in x and not self.setting("concentration"):
            cure = f"Add such a column, or give {setting('concentration', 'MOL_PER_L')}."
            raise InputError(f"{self.name} needs the concentration.", cure, code="missing-value")
        values = np.broadcast_to(x.get("concentration", self.setting("concentration")), x[self.control].shape)
        if (values <= 0).any():
            cause = "A concentration of zero has no diffuse layer."
            raise InputError(cause, "Leave out those rows.", code="unsuitable-data", field="data")
        return values

    def screening(self, x: Arrays) -> Array:
        """Return the concentration that makes the diffuse layer."""
        return self.concentration(x)

    def interface(self, x: Arrays, p: Arrays) -> Interface:
        screening = self.screening(x)
        return Interface(
            self.inner.layer(p), self.electrolyte.diffuse_layer(screening, self.electrolyte.gamma(screening))
        )

    def _at_levels(self, concentration: Array, p: Arrays) -> Interface:
        """Return the interface at these concentrations, whatever its charge or potential."""
        return self.interface({self.control: concentration, "concentration": concentration}, p)

    def state(self, x: Arrays, p: Arrays) -> InterfaceState:
        if self.control == "charge":
            return self.interface(x, p).at_charge(x["charge"] / p["roughness"])
        return self.interface(x, p).at_potential(x["potential"] - p["e_pzc"])

    def observable(self, state: InterfaceState, p: Arrays) -> Array:
        if self.output.name == "capacity":
            return p["roughness"] / state.elastance
        if self.output.name == "high_frequency_capacity":
            return p["roughness"] / state.frozen_elastance
        if self.output.name == "charge":
            return p["roughness"] * state.charge
        return state.potential + p["e_pzc"]

    def function(self, x: Arrays, p: Arrays) -> Array:
        return self.output_at(self.state(x, p), x, p)

    def output_at(self, state: InterfaceState, x: Arrays, p: Arrays) -> Array:
        if self.output.name == "surface_tension":
            return p["tension_pzc"] - 1e3 * p["roughness"] * self.interface(x, p).lowering(state)
        return self.observable(state, p)

    def parameters(self) -> tuple[Parameter, ...]:
        # Only a liquid's tension can be measured, and a liquid is smooth.
        tension = (TENSION_PZC,) if self.output.name == "surface_tension" else ()
        zero = replace(E_PZC, held=not self.sees_potential)
        return zero, replace(ROUGHNESS, held=bool(tension)), *self.inner.parameters, *tension

    def restraints(self, p: Arrays) -> list[Array]:
        return self.inner.restraints(p)

    def idle_options(self) -> set[str]:
        idle = self.inner.idle_options()
        if len(self.inputs) > 1:
            idle.add("concentration")
        if self.setting("diffuse") != "activity":
            idle.add("gamma")
        return idle

    def rough_charges(self, data: Observations, zero: float | None) -> tuple[Array, float]:
        """Estimate the measured charge at each point, and the potential of zero charge, from the data alone.

        `zero` is the potential of zero charge if that is known.
        """
        along, concentration = data.x[self.control], self.screening(data.x)
        if self.output.name in CAPACITIES:
            middle = float(np.median(data.y))
            if data.y.min() <= 0 or not _PLAUSIBLE_CAPACITY[0] < middle < _PLAUSIBLE_CAPACITY[1]:
                raise InputError(
                    f"Capacities from {data.y.min():.3g} to {data.y.max():.3g} F/m² are not a double layer's, which "
                    "has about 0.2 F/m², or 20 µF/cm².",
                    "Check the current's unit, the electrode's area and the scan rate."
                    if data.reduction and "cycle" in data.reduction.figures
                    else "Check the column's unit and sign.",
                    code="unsuitable-data",
                    field="data",
                )
            if self.control == "charge":
                return along, 0.0
            if zero is None:
                zero = curves.deepest_dip(concentration, along, data.y)
            return curves.integrated(self.concentration(data.x), along, data.y, zero), zero
        if {self.control, self.output.name} == {"potential", "charge"}:
            charges, potentials = (along, data.y) if self.control == "charge" else (data.y, along)
            if zero is None:
                zero = float(potentials[np.abs(charges).argmin()])
            return charges, zero
        if self.control == "charge":
            return along, 0.0
        if self.output.name == "surface_tension":
            charges = curves.lippmann_charges(self.concentration(data.x), along, data.y / 1e3)
            return charges, float(along[data.y.argmax()]) if zero is None else zero
        # A coverage says nothing of the charge, so a usual capacity of 0.3 F/m² is assumed.
        if zero is None:
            zero = float(np.median(along))
        return 0.3 * (along - zero), zero

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        held = given.get("e_pzc", "free")
        zero = None
        if str(held).strip().lower() != "free":
            zero = parameter_value(E_PZC, held, setting("e_pzc", held))
        reference = measurements.one_reference(dataset) if self.sees_potential else None
        data = observe(dataset, self.inputs, self.output)
        charges = self.rough_charges(data, zero)[0]
        found = self.electrolyte.measured_gamma(
            dataset, self.screening({axis.name: dataset.in_unit(axis.name, axis.unit) for axis in self.inputs})
        )
        if self.inner.kind == "spline":
            # The spline spans the data's charges, rounded outwards to 0.005 C/m².
            ends = {"charge_low": np.floor(200 * charges.min() - 0.01), "charge_high": np.ceil(200 * charges.max())}
            found |= {
                name: Setting(float(end / 200), "C/m²", "the data") for name, end in ends.items() if name not in given
            }
        if reference:
            found["reference"] = Setting(reference, "", "the file")
        if data.reduction:
            found |= data.reduction.figures
        unseen = [] if self.sees_potential or "e_pzc" in given else ["e_pzc"]
        if not self.sees_inner_layer and not any(each.name in given for each in self.inner.parameters):
            unseen.append(self.inner.parameters[0].name)
        if unseen:
            found["not_determined"] = Setting(" and ".join(unseen), "", "these quantities")
        return found | self.assumed_for(data, given)

    def assumed_for(self, data: Observations, given: Mapping[str, object]) -> dict[str, Setting]:
        """Return the settings that stand in for what these data cannot tell."""
        return {}

    def predicting(self, inputs: tuple[Axis, ...], output: Axis) -> Declaration:
        other = super().predicting(inputs, output)
        assert isinstance(other, Electrode)
        for name in filter(None, str(self.setting("not_determined") or "").split(" and ")):
            if other.sees_potential if name == "e_pzc" else other.sees_inner_layer:
                raise InputError(
                    f"That prediction needs {name}, which a fit of {self.output.name} against {self.control} does "
                    "not give.",
                    f"Fit again with {setting(name)}.",
                    code="missing-value",
                    field="predict",
                )
        return other

    def tabulation(self, x: Arrays) -> Tabulation | None:
        step, along = _TABLE_STEPS[self.control], x[self.control]
        grid = np.round(step * np.arange(np.ceil(along.min() / step), np.floor(along.max() / step) + 1), 6)
        at = {self.control: grid if grid.size > 1 else np.unique(along)}
        if "concentration" in x:
            levels = np.unique(x["concentration"])
            levels = levels[:: 1 + (levels.size - 1) // _MOST_TABULATED]
            count = at[self.control].size
            at = {self.control: np.tile(at[self.control], levels.size), "concentration": np.repeat(levels, count)}
        return Tabulation(at, tuple(dict.fromkeys(self.tabulated())))

    def tabulated(self) -> list[str]:
        """Return the quantities for the table of values."""
        return [self.output.name, "charge"] if self.control == "potential" else [self.output.name]

    def notes(self) -> Iterator[str]:
        yield from (each.note for each in self.settings.values() if isinstance(each, ExplainedSetting))

    def review(self, situation: Situation) -> Iterator[Notice]:
        p = as_arrays(situation.values)
        charges = self.state(situation.x, p).charge
        yield from self.electrolyte.review(self.screening(situation.x))
        if situation.fit and self.sees_potential:
            yield from measurements.mixed_references(self, situation.fit)
        if np.isfinite(charges).any():
            yield from self.inner.review(p["roughness"] * charges)
        if (huge := np.abs(charges) > _PLAUSIBLE_CHARGE).any():
            yield Notice.of(
                "outside-validity",
                f"{situation.points(huge)} at a charge of over {_PLAUSIBLE_CHARGE} C/m², more than a layer of ions "
                "can balance.",
                "Check the units and the electrode's area.",
            )

    def diagrams(self, situation: Situation) -> Iterator[Diagram]:
        if situation.fit and situation.fit.reduction:
            yield from diagrams.of_reduction(situation.fit.reduction)
        if not situation.fit or not self.sees_inner_layer:
            return
        x, p, concentration = situation.x, as_arrays(situation.values), self.concentration(situation.x)
        state = self.state(x, p)
        measured = situation.fit.y if self.output.name in CAPACITIES else None
        yield diagrams.inner_layer(self.inner, p, state, concentration, measured, self.output_at(state, x, p))
        if measured is not None and np.unique(self.screening(x)).size > 1:
            yield from diagrams.parsons_zobel(
                self._at_levels,
                self.observable,
                p,
                p["roughness"] * state.charge,
                concentration,
                measured,
            )
