"""Water's permittivity and density near 0.1 MPa, and the Bjerrum length of any solvent."""

import numpy as np
from scipy import constants

WATER_RANGE = (253.15, 383.15)
"""fitkit uses water's equations only between these temperatures, in K."""


def water_permittivity(temperature: float) -> float:
    """Return liquid water's relative permittivity at 0.1 MPa, by the IAPWS equation."""
    tau = temperature / 300
    return float(-43.7527 * tau**-0.05 + 299.504 * tau**-1.47 - 399.364 * tau**-2.11 + 221.327 * tau**-2.31)


def water_density(temperature: float) -> float:
    """Return water's density in kg/L, by Kell's equation (1975)."""
    celsius = temperature - 273.15
    numerator = (999.83952, 16.945176, -7.9870401e-3, -46.170461e-6, 105.56302e-9, -280.54253e-12)
    return float(np.polynomial.polynomial.polyval(celsius, numerator) / (1 + 16.879850e-3 * celsius) / 1000)


def bjerrum_length(temperature: float, permittivity: float) -> float:
    """Return the distance in Å at which two unit charges interact with energy kT."""
    return float(1e10 * constants.e**2 / (4 * np.pi * constants.epsilon_0 * permittivity * constants.k * temperature))
