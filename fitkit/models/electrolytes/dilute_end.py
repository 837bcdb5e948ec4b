"""E°, and a γ± that follows from φ, rest on the model's curve between pure solvent and the most dilute point."""

import numpy as np

from fitkit.arrays import Array
from fitkit.physics.electrolytes.salt import Salt
from fitkit.schema.notice import Notice

# Ionic strengths of the most dilute point: from which the error is carried, and from which it is also warned of.
CARRIED_FROM, _WARNED_FROM = 0.05, 0.3 * (1 + 1e-6)
# The standard error of ln γ± at an ionic strength of 1, and the power of that which it follows. They sum up fits to
# tables whose dilute rows were left out; benchmarks/dilute_end.py repeats those. Voltages leave one more constant open.
_FROM_OSMOTIC, _FROM_VOLTAGE, _POWER = 0.012, 0.02, 0.75
# What a third of the usual β² of a 2:2 salt adds to ln γ± once its ions have paired, and where they have.
_OF_PAIRING, _PAIRED_FROM = 0.05, 0.2


def standard_error(salt: Salt, lowest: float, *, from_voltage: bool) -> float:
    """That of ln γ± over the data, whose lowest ionic strength is `lowest`."""
    pairing = _OF_PAIRING if min(salt.z_cation, salt.z_anion) > 1 and lowest >= _PAIRED_FROM else 0
    return float(np.hypot((_FROM_VOLTAGE if from_voltage else _FROM_OSMOTIC) * lowest**_POWER, pairing))


def of_water_activities(lowest: float, highest: float) -> float:
    """Their noise grows as 1/m in φ, so rows that are far more dilute than the rest hardly fix the curve."""
    return max(lowest, min(highest / 20, _WARNED_FROM))


def shape(strength: Array, lowest: float) -> Array:
    """The share of that error at each ionic strength. It vanishes in the pure solvent, and is whole over the data."""
    return np.sqrt(np.minimum(strength / lowest, 1))


def notices(what: str, lowest: float, unit: str | None, error: float) -> list[Notice]:
    if lowest <= _WARNED_FROM:
        return []
    cause = (
        f"The data start at an ionic strength of {lowest:.3g} {unit}, so {what} rests on an extrapolation to infinite "
        f"dilution. The quote allows {100 * error:.2g} % in γ± for that."
    )
    return [Notice.of("extrapolated", cause, "To narrow it, add dilute solutions.", field="data")]
