"""What every model of a salt solution does with its settings and its data, whatever its theory."""

from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.dataset import Dataset
from fitkit.data.salts import NamedSalt, parse_salt
from fitkit.data.selection import Selection
from fitkit.data.table import Table
from fitkit.errors import InputError
from fitkit.mentions import mention
from fitkit.models.declaration import Declaration
from fitkit.models.electrolytes import dilute_end, isopiestic, medium, molar_volumes
from fitkit.models.electrolytes.freezing_point import with_depression
from fitkit.models.electrolytes.salt_columns import salt_amount, with_salt_columns
from fitkit.models.electrolytes.salt_solution import SaltSolution
from fitkit.models.options import conditions_in
from fitkit.physics.electrolytes.freezing import ICE_POINT
from fitkit.physics.electrolytes.solvent import STANDARD_TEMPERATURE
from fitkit.schema.common import Axis, Setting

OF_WATER = ("water_activity", "freezing_depression")
LOWEST_STRENGTH = "dilute_end"
"""The ionic strength below which the data leave the curve to the model. Only a fit where that matters has it."""
DILUTE_DATA = "dilute_data"
"""A setting that is `none` if the data cannot show the pairing of two multivalent ions."""


class SolutionModel(Declaration):
    scale: ClassVar[str | None] = None
    """The theory is stated on this scale. None means that it is used as it stands on either."""
    amounts: ClassVar[Mapping[str, str]] = {"salt": "molality"}
    """For each option that names a salt, the quantity that is its molality."""

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self.against = inputs[0].name
        self.converts = self.scale not in (None, self.against)
        if output.name == "freezing_depression":
            self.settings["temperature"] = Setting(ICE_POINT, "K", "the ice point")
        if self.converts and (published := SaltSolution(self.settings).published_volume()):
            self.settings |= published
            self.citations = (*self.citations, f"{molar_volumes.CITATION}, for the molar volume")
        self.solution = SaltSolution(self.settings)
        self.salt = self.solution.salt
        self.named_salts: list[NamedSalt] = [parse_salt(self.setting(name)) for name in self.amounts]
        self.volumes = self.solution.volumes if self.converts else None
        self.reference = None
        if output.name == "osmotic" and self.setting("reference"):
            self.reference = isopiestic.reference_named(self.setting("reference"))
            self.citations = (*self.citations, *isopiestic.citations(self.reference))
        if (self.reference or output.name in OF_WATER) and not self.solution.is_water:
            what = "Isopiestic references" if self.reference else "The activity of water and its freezing point"
            cause = f"{what} are for solutions in water, and the solvent's permittivity or density is not water's."
            raise InputError(cause, "For another solvent, fit the osmotic coefficient itself.", code="conflict")

    @property
    def bjerrum_length(self) -> float:
        return self.solution.bjerrum_length

    def temperatures(self, x: Arrays) -> Array:
        return np.asarray(x.get("temperature", self.solution.temperature))

    def ionic_strength(self, x: Arrays) -> Array:
        return self.salt.ionic_strength(x[self.against])

    def osmolality(self, x: Arrays) -> Array:
        """The sum of all the ions' amounts."""
        return self.salt.ions * x[self.against]

    def ln_mean_amount(self, x: Arrays) -> Array:
        """ln m±, the mean over the salt's ions of the logarithms of their amounts."""
        return np.log(x[self.against]) + np.dot(self.salt.counts, np.log(self.salt.counts)) / self.salt.ions

    @classmethod
    def selection_for(cls, table: Table, selection: Selection, given: Mapping[str, object]) -> Selection:
        return with_salt_columns(table, selection, given, {*cls.amounts.values(), "reference_molality"})

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        """A table that prints φ or γ± beside its pairs is fitted by those, unless the pairs are asked for."""
        dataset = with_depression(dataset)
        has_pairs, has_output = "reference_molality" in dataset, any(form.output in dataset for form in cls.forms)
        if has_output and not (has_pairs and isopiestic.are_asked_for(dataset, settings)):
            return dataset
        if not has_pairs:
            isopiestic.ask_for_reference(dataset, settings)
            return dataset
        reference = isopiestic.reference_named(str(isopiestic.reference_in(dataset, settings).value))
        salts = cls._salts_in(dataset, settings)
        if "salt" not in salts:
            cause = "φ follows from isopiestic pairs only if the salt is known."
            raise InputError(cause, f"Give {mention('settings', 'salt', 'FORMULA')}.", code="missing-value")
        ions = {cls.amounts[name]: parse_salt(str(each.value)).valences.ions for name, each in salts.items()}
        return isopiestic.with_osmotic(dataset, reference, ions, cls._kelvin_of_rows(dataset, settings))

    @classmethod
    def _salts_in(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> dict[str, Setting]:
        """Those that were set, or that a column or a header names."""
        known = {
            name: settings[name] for name in cls.amounts if name in settings and settings[name].origin != "default"
        }
        known |= conditions_in(dataset, tuple(each for each in cls.options if each.name in cls.amounts), known)
        for name, role in cls.amounts.items():
            role = "concentration" if role == "molality" and role not in dataset else role
            if name not in known and role in dataset:
                field = dataset.table.fields[dataset.column(role).index]
                if amount := salt_amount(field):
                    known[name] = Setting(amount.formula, "", f"column '{field.header}'")
        return known

    @classmethod
    def _kelvin_of_rows(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Array:
        """A model at one temperature takes the reference at that too."""
        options = tuple(each for each in cls.options if each.name == "temperature")
        given = settings.get("temperature")
        given = None if given and given.origin == "default" else given
        if "temperature" in dataset and options[0].may_vary:
            return dataset.in_unit("temperature", "K")
        given = given or conditions_in(dataset, options, {}).get("temperature")
        return np.full(len(dataset), float(given.value) if given else STANDARD_TEMPERATURE)

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        found = self._salts_in(dataset, self.settings)
        takes_others = any(option.name == "permittivity" for option in self.options)
        if takes_others:
            found |= medium.solvent_properties(dataset, self.settings)
        is_described = bool({*self.settings, *found} & {"permittivity", "bjerrum_length"})
        medium.check_solvent(dataset, is_described=is_described, takes_others=takes_others)
        if self.output.name == "osmotic" and isopiestic.were_used(dataset):
            found["reference"] = isopiestic.reference_in(dataset, self._stated)
        model = type(self)(self._stated | found, self.inputs, self.output)
        return found | model._settings_from_amounts(dataset, given)

    def _settings_from_amounts(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        """It needs the salts and the solvent to be settled."""
        found = {}
        x = {axis.name: dataset.in_unit(axis.name, axis.unit) for axis in self.inputs}
        roles = (self.against, *list(self.amounts.values())[1:])
        ions = {role: salt.valences.ions for role, salt in zip(roles, self.named_salts, strict=True) if role in x}
        medium.check_other_salts(dataset, ions, [self.setting(name) for name in self.amounts], self.ionic_strength(x))
        if self.converts:
            # A column of densities is preferred to a published molar volume.
            stated = {name: each for name, each in self.settings.items() if not each.origin.startswith("published")}
            found = SaltSolution(stated).measured_volume(dataset, self.against)
        y = dataset.in_unit(self.output.name, self.output.unit)
        usable = np.isfinite(y + sum(x.values()))
        if self.output.name == "emf":
            no_voltage = x[self.against] == 0
            dataset.refuse_any(no_voltage, dataset.column(self.against), "has no finite voltage.", "Remove the row.")
            if "cell" not in self.settings and usable.any():
                found["cell"] = self._cell_trend({name: each[usable] for name, each in x.items()}, y[usable])
        strengths = self.ionic_strength(x)[usable]
        lowest = strengths[strengths > 0].min(initial=np.inf)
        if self.output.name in OF_WATER:
            lowest = dilute_end.of_water_activities(lowest, strengths.max(initial=0))
        is_anchored = self.output.name in ("gamma", "ln_gamma") or (self.output.name == "emf" and "e0" in given)
        if dilute_end.CARRIED_FROM < lowest < np.inf and not is_anchored:
            found[LOWEST_STRENGTH] = Setting(float(lowest), str(self.inputs[0].unit), "the data")
        return found

    def _cell_trend(self, x: Arrays, voltage: Array) -> Setting:
        """What the temperature explains is taken off first."""
        kelvin = np.broadcast_to(self.temperatures(x), voltage.shape)
        design = np.column_stack([self.ln_mean_amount(x), np.ones_like(voltage), kelvin - kelvin.mean()])
        trend = np.linalg.lstsq(design, voltage, rcond=None)[0][0]
        return Setting("rising" if trend > 0 else "falling", "", "the data's trend")

    def among(self, models: Sequence[Declaration], known: Collection[str]) -> Declaration:
        """Dilute data of the same salt in another set serve this one too."""
        alike = [
            each
            for each in models
            if isinstance(each, SolutionModel) and each.name == self.name and each.named_salts == self.named_salts
        ]
        stated = dict(self._stated)
        for name in stated.keys() & {LOWEST_STRENGTH, DILUTE_DATA}:
            if all(name in each.settings for each in alike):
                stated[name] = min((each.settings[name] for each in alike), key=lambda each: each.value)
            else:
                del stated[name]
        return self if stated == self._stated else type(self)(stated, self.inputs, self.output)

    def rows_from(self, dataset: Dataset) -> Dataset:
        dataset = self.completed(dataset, self.settings)
        if not self.settings.keys() & {"permittivity", "bjerrum_length"}:
            for notice in medium.solvent_in_name(dataset):
                dataset = dataset.with_notice(notice)
        return dataset
