"""Water's permittivity and density near 0.1 MPa, and the Bjerrum length of any solvent.

Each function takes numbers or arrays.
"""

from typing import Any

import numpy as np
from scipy import constants

from fitkit.physics.constants import PER_CUBIC_ANGSTROM

STANDARD_TEMPERATURE = 298.15
WATER_MOLAR_MASS = 0.01801528
"""In kg/mol."""
WATER_RANGE = (253.15, 383.15)
"""fitkit uses water's equations only between these temperatures, in K."""


def water_permittivity(temperature: Any) -> Any:
    """Return liquid water's relative permittivity at 0.1 MPa, by the IAPWS equation."""
    tau = temperature / 300
    return -43.7527 * tau**-0.05 + 299.504 * tau**-1.47 - 399.364 * tau**-2.11 + 221.327 * tau**-2.31


def water_density(temperature: Any) -> Any:
    """Return water's density in kg/L, by Kell's equation (1975)."""
    celsius = temperature - 273.15
    numerator = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    return sum(each * celsius**power for power, each in enumerate(numerator)) / (1 + 16.879850e-3 * celsius) / 1000


def bjerrum_length(temperature: Any, permittivity: Any) -> Any:
    """Return the distance in Å at which two unit charges interact with energy kT."""
    return 1e10 * constants.e**2 / (4 * np.pi * constants.epsilon_0 * permittivity * constants.k * temperature)


def a_phi(length: Any, density: Any) -> Any:
    """Return Debye and Hückel's slope for φ in (kg/mol)^½, from the Bjerrum length and the density in kg/L."""
    return length * np.sqrt(8 * np.pi * length * PER_CUBIC_ANGSTROM * density) / 6


def water_a_phi(temperature: Any) -> Any:
    return a_phi(bjerrum_length(temperature, water_permittivity(temperature)), water_density(temperature))
