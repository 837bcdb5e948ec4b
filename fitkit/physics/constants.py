"""Constants in the units that fitkit works in."""

from scipy import constants

GAS_CONSTANT = constants.R / 1000
"""The gas constant in MPa L/(mol K), which is also kJ/(mol K)."""
PER_CUBIC_ANGSTROM = constants.Avogadro * 1e-27
"""The number of molecules in a cubic ångström at 1 mol/L."""
