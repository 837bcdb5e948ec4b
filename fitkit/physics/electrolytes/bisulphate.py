"""Sulphuric acid as a mixture of H⁺, HSO₄⁻ and SO₄²⁻ in equilibrium, by Pitzer's equations."""

from typing import Any

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.physics.electrolytes.pitzer_mixture import IonActivities, PairTerms, ion_activities
from fitkit.physics.electrolytes.salt import Activity

_MOST_STEPS = 60
_LONGEST_STEP = 2.0
_SHORTEST_SECANT = 1e-10
_LEAST_MOLALITY = 1e-20


def sulphuric_acid(
    molality: Array, a_phi: float, constant: Any, bisulphate: tuple[Any, Any, Any], sulphate: tuple[Any, Any, Any]
) -> Activity:
    """Return the stoichiometric ln γ± and φ, as of a 1:2 salt, or NaN if no equilibrium is found.

    `constant` is a_H a_SO₄/a_HSO₄. Each anion has its β⁰, β¹ and C^φ with H⁺.
    """
    m = np.maximum(molality, _LEAST_MOLALITY)

    def state(ln_ratio: Array) -> tuple[Array, IonActivities, Array]:
        """At this ln(m_SO₄/m_HSO₄): the share of SO₄²⁻, the activities, and the distance from equilibrium."""
        share = special.expit(ln_ratio)
        first = PairTerms(1, m * special.expit(-ln_ratio), bisulphate[:2], bisulphate[2])
        ions = ion_activities(first, PairTerms(2, m * share, sulphate[:2], sulphate[2]), 1, a_phi, 0, 0)
        ln_gammas = ions.ln_gamma_common + ions.ln_gamma_second - ions.ln_gamma_first
        return share, ions, np.log(m * (1 + share) / constant) + ln_ratio + ln_gammas

    ln_ratio = np.log(constant / m + 0.3)
    share, ions, distance = state(ln_ratio)
    slope = np.ones(())
    # This is the secant method. Where the slope falls too low, it is held at a value that still leads to the root.
    for _ in range(_MOST_STEPS):
        if not (np.abs(distance) > 1e-13).any():
            break
        step, before = -np.clip(distance / slope, -_LONGEST_STEP, _LONGEST_STEP), distance
        ln_ratio = ln_ratio + step
        share, ions, distance = state(ln_ratio)
        telling = np.abs(step) > _SHORTEST_SECANT
        slope = np.where(telling, np.maximum((distance - before) / np.where(telling, step, 1), 0.1), slope)
    share = np.where(np.abs(distance) < 1e-9, share, np.nan)
    ln_product = 2 * (ions.ln_gamma_common + np.log((1 + share) / 2)) + ions.ln_gamma_second + np.log(share)
    return Activity(ln_product / 3, ions.osmotic * (2 + share) / 3)
