"""A salt's molar volume: from published values, or from a column of densities."""

import functools

import numpy as np

from fitkit.data.dataset import Dataset
from fitkit.data.salts import NamedSalt, parse_salt
from fitkit.errors import InputError
from fitkit.mentions import mention, setting
from fitkit.physics.electrolytes.scales import Volumes, volumes_from_densities

CITATION = "May, Rowland, Hefter & Königsberger, J. Chem. Eng. Data 56, 5066 (2011)"

# These are in cm³/mol, in water at 25 °C and infinite dilution, from the paper above by way of pyEQL's table.
# Each salt brings in one new ion, and ionic volumes add up to those of all the other salts.
_PUBLISHED = {
    "HCl": 17.8, "HBr": 24.7, "HI": 36.2, "HNO3": 29.0, "HClO4": 44.1,
    "LiCl": 16.9, "NaCl": 16.6, "KBr": 33.7, "RbCl": 31.9, "CsCl": 39.1, "NH4Cl": 35.7, "AgNO3": 28.3,
    "NaF": -2.4, "NaOH": -5.2, "NaBrO3": 34.1, "NaSCN": 34.5, "NaCH3COO": 39.5, "NaHCO3": 22.2,
    "NaH2PO4": 27.9, "Na2SO4": 11.6, "Na2CO3": -6.7, "Na2S2O3": 31.5,
    "MgCl2": 14.4, "CaBr2": 31.5, "SrCl2": 17.4, "BaCl2": 23.1, "MnCl2": 17.9, "CoCl2": 11.6, "NiCl2": 11.6,
    "Cu(NO3)2": 30.2, "Zn(NO3)2": 36.4, "Pb(NO3)2": 42.5,
    "YCl3": 12.6, "LaCl3": 14.3, "PrCl3": 10.9, "NdCl3": 10.1, "SmCl3": 11.1, "EuCl3": 9.7, "GdCl3": 13.5,
}  # fmt: skip
# The densities may stray by this share from those of a smooth molar volume.
_ROUGHEST = 0.005
_LARGEST_VOLUME = 1.0


def _ions(salt: NamedSalt) -> list[tuple[tuple[str | None, int], int]]:
    """Return ((formula, charge), count) for the cation and for the anion."""
    return [((ion.formula, ion.charge), ion.count) for ion in salt.ions]


@functools.cache
def _ionic_volumes() -> dict[tuple[str | None, int], float]:
    volumes: dict[tuple[str | None, int], float] = {("H", 1): 0.0}
    for formula, volume in _PUBLISHED.items():
        (known, known_count), (new, count) = sorted(_ions(parse_salt(formula)), key=lambda ion: ion[0] not in volumes)
        volumes[new] = (volume - known_count * volumes[known]) / count
    return volumes


def published_volume(salt: NamedSalt) -> float | None:
    """Return the salt's molar volume in cm³/mol, or None unless both of its ions are known."""
    volumes, ions = _ionic_volumes(), _ions(salt)
    if not all(ion in volumes for ion, _ in ions):
        return None
    return round(sum(count * volumes[ion] for ion, count in ions), 1)


def measured_volumes(
    dataset: Dataset, against: str, salt: NamedSalt, molar_mass: float | None, solvent: float
) -> Volumes:
    """Fit the molar volume to the `density` column. The molar mass is in g/mol and the solvent's density in kg/L."""
    place = f"{dataset.table.name}, column '{dataset.column('density').header}'"
    otherwise = f"or give {setting('molar_volume', 'CM3_PER_MOL')} to do without the column."
    if molar_mass is None:
        if salt.cation is None:
            cure = f"Give {setting('molar_mass', 'G_PER_MOL')}, {otherwise}"
            raise InputError(f"{place}: densities need the salt's molar mass.", cure, code="missing-value")
        import periodictable

        molar_mass = sum(count * periodictable.formula(name).mass for (name, _), count in _ions(salt))
    amount = dataset.in_unit(against, "mol/kg" if against == "molality" else "mol/L")
    density = dataset.in_unit("density", "kg/L")
    usable = np.isfinite(amount + density)
    amount, density, mass = amount[usable], density[usable], molar_mass / 1000
    if not (amount > 0).any() or (np.ptp(density) == 0 and np.ptp(amount) > 0):
        cure = f"Give the solution's densities, {otherwise}"
        raise InputError(f"{place} does not change with the {against}.", cure, code="unsuitable-data", field="data")
    with np.errstate(all="ignore"):
        molality = amount if against == "molality" else amount / (density - amount * mass)
        if ((molality >= 0) & (density > 0)).all():
            volumes = volumes_from_densities(molality, density, solvent, mass)
            misses = volumes.concentration(molality) * (1 + molality * mass) / (molality * density) - 1
            if abs(volumes.limiting) < _LARGEST_VOLUME and (np.abs(misses[molality > 0]) < _ROUGHEST).all():
                return volumes
    raise InputError(
        f"{place} does not fit a solution of this salt in a solvent of {solvent:.5g} kg/L.",
        f"Check its unit, the temperature and {mention('settings', 'solvent_density')}, {otherwise}",
        code="unsuitable-data",
        field="data",
    )
