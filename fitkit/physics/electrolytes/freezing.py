"""The depression θ of water's freezing point, and the activity of water that is in equilibrium with ice."""

import numpy as np
from numpy.polynomial import Polynomial

from fitkit.arrays import Array
from fitkit.physics.electrolytes import pitzer, solvent
from fitkit.physics.electrolytes.salt import Salt

ICE_POINT = 273.15
DEEPEST = 21.0
"""The depression in K up to which `minus_ln_activity` was fitted to the ice and water of TEOS-10."""

minus_ln_activity = Polynomial([0, 9.68224e-3, 4.891e-6, -1.022e-7])
_SLOPE = minus_ln_activity.deriv()
# Beyond this the cubic turns over, and water's equations mean nothing.
_DEEPEST_COMPUTED = 45.0
_MOST_STEPS = 30
# In kg/(mol K). At the ice point, Møller's β⁰ rises by 0.0015 for NaCl and by 0.0010 for KCl.
_USUAL_BETA0_SLOPE = 0.0012


def depression(molality: Array, salt: Salt, osmotic_at_ice_point: Array) -> Array:
    """Return θ in K. The solution is colder than the ice point, where A_φ is smaller and φ therefore larger."""
    ideal = salt.ions * molality * solvent.WATER_MOLAR_MASS
    per_a_phi = pitzer.activity(molality, salt, 1.0, (0, *[0] * len(pitzer.exponents(salt))), 0).osmotic - 1
    theta: Array = np.zeros(np.broadcast(molality, osmotic_at_ice_point).shape)
    for _ in range(_MOST_STEPS):
        colder = solvent.water_a_phi(ICE_POINT - theta) - solvent.water_a_phi(ICE_POINT)
        step = (ideal * (osmotic_at_ice_point + per_a_phi * colder) - minus_ln_activity(theta)) / _SLOPE(theta)
        theta = np.where(np.abs(theta + step) < _DEEPEST_COMPUTED, theta + step, np.nan)
        if not (np.abs(step) > 1e-13 * np.abs(theta)).any():
            break
    return theta


def cooling_error(molality: Array, salt: Salt, osmotic: Array) -> Array:
    """Return the standard error of φ at the freezing point, if only A_φ is taken to change on the way down to it."""
    pairs = 2 * salt.counts[0] * salt.counts[1] / salt.ions * molality
    return np.asarray(_USUAL_BETA0_SLOPE * pairs * depression(molality, salt, osmotic))
