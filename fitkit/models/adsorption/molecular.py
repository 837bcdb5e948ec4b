"""A molecule's size and free energy of adsorption, derived from an isotherm's constants where the units allow."""

import numpy as np
from scipy import constants

from fitkit.arrays import Array, Arrays
from fitkit.data import units
from fitkit.errors import InputError
from fitkit.models.declaration import Derived
from fitkit.models.options import Option
from fitkit.schema.common import Axis

OPTIONS = (
    Option("specific_area", "area of the adsorbent, to get a molecule's size from a loading per mass", unit="m²/g"),
    Option(
        "cross_section",
        "area of a molecule, to get the adsorbent's area from a loading per mass",
        unit="Å²",
        usual=(3, 1e5),
    ),
    Option("molar_mass", "molar mass of the adsorbate, for a loading by weight", unit="g/mol"),
)
NAMES = {option.name for option in OPTIONS}
SIZES = ("area_per_molecule", "surface_area")
_STANDARD_STATES = {"pressure": "bar", "concentration": "mol/L"}
_SQUARE_ANGSTROMS_A_MOLE = constants.Avogadro * 1e-20  # This many m² hold a mole of molecules of 1 Å² each.
_MOLAR_VOLUME_AT_STP = 1e6 * constants.R * constants.zero_Celsius / constants.atm  # In cm³/mol.


def moles(unit: str | None, per: str, molar_mass: float | None, *, of_gas: bool = False) -> float | None:
    """Return the factor from `unit` to mol/`per`, or None if there is none. A volume `of_gas` is taken at STP."""
    if unit and units.compatible(unit, f"mol/{per}"):
        return float(units.convert(1, unit, f"mol/{per}"))
    if unit and molar_mass and units.compatible(unit, f"g/{per}"):
        return float(units.convert(1, unit, f"g/{per}")) / molar_mass
    if unit and of_gas and units.compatible(unit, f"cm3/{per}"):
        return float(units.convert(1, unit, f"cm3/{per}")) / _MOLAR_VOLUME_AT_STP
    return None


def sizes(per_gram: float | None, per_area: float | None, area: float | None, section: float | None) -> list[Derived]:
    """Derive the adsorbent's area, or a molecule's area and diameter, from q_max.

    `per_gram` and `per_area` are the size of its unit in mol/g and mol/m², where it has one.
    """
    if area and section:
        cause = "specific_area and cross_section each follow from the other."
        raise InputError(cause, "Give one of them.", code="conflict", field="settings")
    if per_gram and section:
        factor = per_gram * section * _SQUARE_ANGSTROMS_A_MOLE
        return [
            Derived(
                "surface_area", "surface area of the adsorbent", "m²/g", lambda p: factor * p["q_max"], leading=True
            )
        ]
    per_area = per_gram / area if per_gram and area else per_area
    if not per_area:
        return []

    def cell(p: Arrays) -> Array:
        return np.asarray(1 / (per_area * _SQUARE_ANGSTROMS_A_MOLE * p["q_max"]))

    return [
        Derived("area_per_molecule", "area per molecule at a loading of q_max", "Å²", cell),
        Derived(
            "diameter", "diameter of disks close-packed at q_max", "Å", lambda p: np.sqrt(2 / np.sqrt(3) * cell(p))
        ),
    ]


def energies(
    driver: Axis, temperature: float, molar_mass: float | None, site: str, has_enthalpy: bool
) -> list[Derived]:
    """Derive one site's standard free energy of adsorption and, if it has an enthalpy, its entropy."""
    standard = _STANDARD_STATES[driver.name]
    if driver.unit and molar_mass and units.compatible(driver.unit, "g/L"):
        amount = float(units.convert(molar_mass, "g/L", driver.unit))
    elif driver.unit and units.compatible(driver.unit, standard):
        amount = float(units.convert(1, standard, driver.unit))
    else:
        return []

    def free_energy(p: Arrays) -> Array:
        return np.asarray(-constants.R * temperature / 1000 * np.log(amount * p[f"affinity{site}"]))

    def entropy(p: Arrays) -> Array:
        return np.asarray(1000 * (p[f"enthalpy{site}"] - free_energy(p)) / temperature)

    found = [
        Derived(
            f"free_energy{site}",
            f"free energy of adsorption, −RT ln(affinity{site} · 1 {standard})",
            "kJ/mol",
            free_energy,
        )
    ]
    if has_enthalpy:
        found.append(
            Derived(
                f"entropy{site}", "entropy of adsorption, for the standard state of free_energy", "J/(mol K)", entropy
            )
        )
    return found
