"""A fluid's molar mass, from its name or formula."""

import re
from collections.abc import Mapping

from fitkit.errors import InputError, listing
from fitkit.mentions import setting
from fitkit.models.options import Option
from fitkit.schema.common import Setting

_FORMULAS = {
    "helium": "He", "neon": "Ne", "argon": "Ar", "krypton": "Kr", "xenon": "Xe", "hydrogen": "H2", "nitrogen": "N2",
    "oxygen": "O2", "carbon monoxide": "CO", "carbon dioxide": "CO2", "nitrous oxide": "N2O", "water": "H2O",
    "ammonia": "NH3", "sulfur hexafluoride": "SF6", "methane": "CH4", "ethane": "C2H6", "ethylene": "C2H4",
    "propane": "C3H8", "butane": "C4H10", "pentane": "C5H12", "hexane": "C6H14", "benzene": "C6H6",
}  # fmt: skip


def molar_mass_of(fluid: str) -> float:
    """Return the molar mass in g/mol. A known fluid wins over a formula, so that `co2` and `Co2` are never cobalt."""
    import periodictable

    known = {formula.lower(): formula for formula in _FORMULAS.values()} | _FORMULAS
    formula = known.get(re.sub(r"[\s_-]+", " ", fluid.lower()).removeprefix("n "), fluid)
    try:
        if re.fullmatch(r"([A-Z][a-z]?([1-9]\d?)?){1,12}", formula):
            return float(periodictable.formula(formula).mass)
    except ValueError:
        pass
    raise InputError(
        f"The fluid '{fluid}' is unknown.",
        f"Give a formula such as CF4, {setting('molar_mass', 'G_PER_MOL')}, or one of: {listing(_FORMULAS, 30)}.",
        code="unknown-name",
    )


SUBSTANCE_OPTIONS = (
    Option("fluid", "a name or formula, where the molar mass is needed", from_column=True),
    Option("molar_mass", "in place of the fluid's", unit="g/mol"),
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
