"""Moreira & Netz's theory of the two-component plasma with hard cores, Eur. Phys. J. D 21, 83 (2002).

Functions of a `coupling` are in the paper's units: lengths in cation diameters, the coupling
q₊² l/d₊, the valence ratio q₋/q₊, the diameter ratio d₋/d₊ and the density n₊d₊³. Functions of a
`salt` are in Å and mol/L, and their Bjerrum length is by default that of water at 25 °C.
"""

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.data.salts import parse_salt
from fitkit.errors import InputError
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes import series, solvent, two_diameters
from fitkit.physics.electrolytes.salt import Salt
from fitkit.physics.electrolytes.series import h_function
from fitkit.physics.electrolytes.series_limits import (
    coefficients,
    colloid,
    colloid_free_energy,
    critical_densities,
    effective_charge,
    free_energy,
    hard_core_coefficient,
    one_component_plasma,
    strong_coupling,
)

__all__ = [
    "activity_coefficients",
    "asymptotic_diameters",
    "coefficients",
    "colloid",
    "colloid_free_energy",
    "critical_concentrations",
    "critical_densities",
    "diameters_from_line",
    "effective_charge",
    "free_energy",
    "h_function",
    "hard_core_coefficient",
    "one_component_plasma",
    "osmotic_coefficient",
    "strong_coupling",
]

_WATER = solvent.bjerrum_length(298.15, solvent.water_permittivity(298.15))


def activity_coefficients(
    salt: str, d_cation: ArrayLike, d_anion: ArrayLike, *, bjerrum_length: float = _WATER, many_body: bool = True
) -> Array:
    """Return ν₁ to ν₅ of the series γ± = 1 + ν₁ c^½ + ν₂ c + ν₃ c ln c + ν₄ c^(3/2) + ν₅ c^(3/2) ln c."""
    valences = _checked(salt, d_cation=d_cation, d_anion=d_anion, bjerrum_length=bjerrum_length)
    per_ion = series.per_ion_coefficients(valences, bjerrum_length, d_cation, d_anion, many_body=many_body)
    return series.gamma_coefficients(per_ion)


def osmotic_coefficient(
    concentration: ArrayLike,
    salt: str,
    d_cation: ArrayLike,
    d_anion: ArrayLike,
    *,
    order: float = 1.5,
    bjerrum_length: float = _WATER,
    many_body: bool = True,
) -> Array:
    """Return φ on the molar scale, from the free energy truncated at order 1 or 1.5."""
    valences = _checked(salt, d_cation=d_cation, d_anion=d_anion, bjerrum_length=bjerrum_length)
    if order not in (1, 1.5):
        raise InputError("The order must be 1 or 1.5.", "Correct it.", code="bad-value", field="order")
    if (np.asarray(concentration) < 0).any():
        raise InputError("No concentration may be negative.", "Correct them.", code="bad-value", field="concentration")
    per_ion = series.per_ion_coefficients(valences, bjerrum_length, d_cation, d_anion, many_body=many_body)
    return series.activity_from_free_energy(concentration, per_ion, order).osmotic


def critical_concentrations(
    salt: str, d_cation: float, d_anion: float, *, bjerrum_length: float = _WATER, many_body: bool = True
) -> tuple[float, float]:
    """Return the two `critical_densities` in mol/L. The series needs concentrations far below both."""
    valences = _checked(salt, d_cation=d_cation, d_anion=d_anion, bjerrum_length=bjerrum_length)
    coupling = valences.z_cation**2 * bjerrum_length / d_cation
    whole, fractional = critical_densities(
        coupling, valences.z_anion / valences.z_cation, d_anion / d_cation, many_body=many_body
    )
    per_molar = PER_CUBIC_ANGSTROM * valences.counts[0] * d_cation**3
    return float(whole / per_molar), float(fractional / per_molar)


def diameters_from_line(
    intercept: float, slope: float, salt: str, *, bjerrum_length: float = _WATER, many_body: bool = True
) -> two_diameters.TwoDiameters:
    """Find the diameters for which ν₂ is this intercept and ν₄ this slope. The result's `solutions` may be empty."""
    valences = _checked(salt, bjerrum_length=bjerrum_length)
    for name, value in {"intercept": intercept, "slope": slope}.items():
        if not np.isfinite(value).all():
            raise InputError(f"The {name} must be a finite number.", "Correct it.", code="bad-value", field=name)
    return two_diameters.invert(intercept, slope, valences, bjerrum_length, many_body=many_body)


def asymptotic_diameters(
    concentration: ArrayLike, gamma: ArrayLike, salt: str, *, bjerrum_length: float = _WATER, many_body: bool = True
) -> two_diameters.TwoDiameters:
    """Find two diameters from very dilute γ±, by Moreira and Netz's asymptotic method.

    It fits the line (γ± − 1 − ν₁ c^½ − ν₃ c ln c − ν₅ c^(3/2) ln c)/c = ν₂ + ν₄ √c, and then solves for the diameters
    that give this ν₂ and ν₄. It is ill-conditioned and gives no errors.
    """
    valences = _checked(salt, concentration=concentration, gamma=gamma, bjerrum_length=bjerrum_length)
    c, values = np.asarray(concentration, dtype=float), np.asarray(gamma, dtype=float)
    cause, cure = "A line needs γ± at two or more concentrations.", "Give two lists of one length."
    if c.ndim != 1 or c.shape != values.shape:
        raise InputError(cause, cure, code="bad-value", field="gamma")
    if np.unique(c).size < 2:
        raise InputError(cause, cure, code="too-few-points", field="concentration")
    line = two_diameters.asymptotic_line(c, values, valences, bjerrum_length)
    return two_diameters.invert(*line, valences, bjerrum_length, many_body=many_body)


def _checked(salt: str, **positive: ArrayLike) -> Salt:
    for name, value in positive.items():
        numbers = np.asarray(value, dtype=float)
        if not (np.isfinite(numbers) & (numbers > 0)).all():
            raise InputError(f"{name} must be positive and finite.", "Correct it.", code="bad-value", field=name)
    return parse_salt(salt).valences
