"""The one fluid that a model describes: its molar mass, from a name or formula, and data that are not of one fluid."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from fitkit.data.dataset import Dataset
from fitkit.data.read.thermoml import SOLID_PHASE
from fitkit.errors import InputError, listing
from fitkit.mentions import setting
from fitkit.models.declaration import Declaration
from fitkit.models.options import Option
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_FORMULAS = {
    "helium": "He", "neon": "Ne", "argon": "Ar", "krypton": "Kr", "xenon": "Xe", "hydrogen": "H2", "nitrogen": "N2",
    "oxygen": "O2", "carbon monoxide": "CO", "carbon dioxide": "CO2", "nitrous oxide": "N2O", "water": "H2O",
    "ammonia": "NH3", "sulfur hexafluoride": "SF6", "methane": "CH4", "ethane": "C2H6", "ethylene": "C2H4",
    "propane": "C3H8", "butane": "C4H10", "pentane": "C5H12", "hexane": "C6H14", "benzene": "C6H6",
    "deuterium": "D2", "sulfur dioxide": "SO2", "hydrogen sulfide": "H2S", "propylene": "C3H6", "isobutane": "C4H10",
    "isopentane": "C5H12", "heptane": "C7H16", "octane": "C8H18", "nonane": "C9H20", "decane": "C10H22",
    "dodecane": "C12H26", "cyclohexane": "C6H12", "toluene": "C7H8", "methanol": "CH4O", "ethanol": "C2H6O",
    "acetone": "C3H6O", "dimethyl ether": "C2H6O", "diethyl ether": "C4H10O",
}  # fmt: skip
_REFRIGERANT = re.compile(
    r"(?i)(?:r|f|freon|hfa|hc|hcc|fc|pfc|cfc|hfc|hcfc|hfo|hcfo)[ _-]?c?[ _-]?(\d{2,4})([a-z]{0,3}) ?(?:\([ez]\))?"
)
# These numbers do not spell their formulas.
_NUMBERED = {
    "600": "butane", "600a": "isobutane", "601": "pentane", "601a": "isopentane", "702": "hydrogen", "704": "helium",
    "717": "ammonia", "718": "water", "720": "neon", "728": "nitrogen", "732": "oxygen", "740": "argon",
    "744": "carbon dioxide", "744a": "nitrous oxide", "764": "sulfur dioxide",
}  # fmt: skip
# Capitals before a number, as in BCFC12 and H1301, are a trade name. Letters alone with a T, as in THF, are no tritide.
_NO_FORMULA = re.compile(r"[A-Z]*(?:FC|FO|FE)\d\d+|[A-Z]\d\d+|(?=.*T)[A-Z]{3,}")


def formula_of(fluid: str) -> str | None:
    """Return None if it is unknown. A known fluid wins over a formula, so that `co2` and `Co2` are never cobalt."""
    import periodictable

    known = {formula.lower(): formula for formula in _FORMULAS.values()} | _FORMULAS
    if formula := known.get(re.sub(r"[\s_-]+", " ", fluid.lower()).removeprefix("n ")):
        return formula
    if match := _REFRIGERANT.fullmatch(fluid):
        name = _NUMBERED.get(match[1] + match[2].lower())
        return (
            _FORMULAS[name] if name else _refrigerant_formula(match[1], ring=bool(re.search("(?i)(r|[ _-])c", fluid)))
        )
    if re.fullmatch(r"([A-Z][a-z]?([1-9]\d?)?){1,12}", fluid) and not _NO_FORMULA.fullmatch(fluid):
        with suppress(ValueError):
            periodictable.formula(fluid)
            return fluid
    return None


def _refrigerant_formula(number: str, *, ring: bool) -> str | None:
    """The digits count the double bonds, the carbons less one, the hydrogens plus one, and the fluorines.

    Chlorine takes the bonds that are left. From 400 up, a number is a blend's or follows no rule.
    """
    double_bonds, carbons, hydrogens, fluorines = (int(digit) for digit in number.zfill(4))
    carbons, hydrogens = carbons + 1, hydrogens - 1
    chlorines = 2 * (carbons + 1 - double_bonds - ring) - hydrogens - fluorines
    if carbons > 4 or double_bonds > min(1, carbons - 1) or min(hydrogens, chlorines) < 0:
        return None
    atoms = {"C": carbons, "H": hydrogens, "Cl": chlorines, "F": fluorines}
    return "".join(f"{symbol}{count if count > 1 else ''}" for symbol, count in atoms.items() if count)


def molar_mass_of(fluid: str) -> float:
    """Return the molar mass in g/mol."""
    import periodictable

    if formula := formula_of(fluid):
        return float(periodictable.formula(formula).mass)
    raise InputError(
        f"The fluid '{fluid}' is unknown.",
        f"Give a formula such as CF4, a pure refrigerant's number such as R134a, {setting('molar_mass', 'G_PER_MOL')}, "
        f"or one of: {listing(_FORMULAS, 40)}.",
        code="unknown-name",
    )


SUBSTANCE_OPTIONS = (
    Option("fluid", "the fluid's name or formula, which gives its molar mass", from_column=True),
    Option("molar_mass", "molar mass, in place of the value that fluid gives", unit="g/mol"),
)


def molar_mass(settings: Mapping[str, Setting], purpose: str) -> Setting:
    if "molar_mass" in settings:
        if float(settings["molar_mass"].value) < 1:
            cure = f"Add its unit, as in {setting('molar_mass', '0.040kg/mol')}."
            raise InputError("molar_mass is below 1 g/mol.", cure, code="bad-value")
        return settings["molar_mass"]
    if "fluid" not in settings:
        cure = f"Give {setting('fluid', 'NAME')} or {setting('molar_mass', 'G_PER_MOL')}."
        raise InputError(f"{purpose} needs the molar mass.", cure, code="missing-value")
    return Setting(molar_mass_of(str(settings["fluid"].value)), "g/mol", "the fluid's")


class PureFluid(Declaration):
    """A model of one gas or liquid."""

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        if phase := dataset.table.conditions.get(SOLID_PHASE):
            raise InputError(
                f"{dataset.table.name}: these data are of a solid, in the phase '{phase}', and {cls.name} is a model "
                "of a fluid.",
                "Give data of the liquid or the gas. 'fitkit inspect' shows the file's tables.",
                code="unsuitable-data",
                field="data",
            )
        return dataset

    def rows_from(self, dataset: Dataset) -> Dataset:
        conditions = dataset.table.conditions
        if "salt" in conditions or (
            "molality" in dataset and dataset.written_numbers(dataset.column("molality")).any()
        ):
            solute = conditions.get("salt", "a solute")
            cause = f"The data are for a mixture, a solution of {solute}, and {self.name} is for one substance."
            cure = "Take the parameters as effective ones for that composition."
            dataset = dataset.with_notice(Notice.of("mixture", cause, cure, field="data"))
        if fluid := self.setting("fluid"):
            # Temperatures are judged by the fluid: 20 K is a slip for most, but not for helium.
            conditions = {**conditions, "fluid": formula_of(fluid) or fluid}
        return replace(dataset, table=replace(dataset.table, conditions=conditions))

    def known_molar_mass(self) -> float | None:
        fluid = self.setting("fluid")
        return self.setting("molar_mass") or (molar_mass_of(fluid) if fluid and formula_of(fluid) else None)


def different_fluids(models: Sequence[Declaration]) -> Iterator[Notice]:
    """Warn if sets that share their parameters are of different fluids."""
    named = [each.setting("fluid") for each in models if each.setting("fluid")]
    fluids = {round(molar_mass_of(fluid), 2): fluid for fluid in named if formula_of(fluid)}
    if len(fluids) > 1:
        cause = f"The sets are of different fluids, {listing(fluids.values())}, but share their parameters."
        yield Notice.of("outside-validity", cause, "Fit each fluid by itself.", field="data")
