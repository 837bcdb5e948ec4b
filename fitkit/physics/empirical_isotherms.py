"""Isotherms that follow from no free-area function. Sips's and Tóth's have their spreading pressure, ∫ θ d ln a."""

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.physics.isotherms import logarithm
from fitkit.physics.roots import rising_root

# From this value of the exponent times ln a on, Tóth's pressure is its asymptote to about ten digits.
_TOTH_FULL = 13.0


def sips_coverage(activity: Array, exponent: Array) -> Array:
    return np.asarray(special.expit(exponent * logarithm(activity)))


def sips_pressure(activity: Array, exponent: Array) -> Array:
    return np.asarray(np.logaddexp(0, exponent * logarithm(activity)) / exponent)


def toth_coverage(activity: Array, exponent: Array) -> Array:
    return np.asarray(sips_coverage(activity, exponent) ** (1 / exponent))


def toth_pressure(activity: Array, exponent: Array) -> Array:
    scaled, order = exponent * logarithm(activity), 1 / exponent
    share = special.expit(np.minimum(scaled, _TOTH_FULL))
    asymptote = scaled - special.digamma(order) - np.euler_gamma + order * np.exp(-np.maximum(scaled, _TOTH_FULL))
    return np.where(scaled < _TOTH_FULL, share**order * special.hyp2f1(1, order, order + 1, share), order * asymptote)


def bet_coverage(relative_pressure: Array, constant: Array) -> Array:
    """Return the loading in monolayers, or NaN from the saturation pressure on."""
    rest = np.where(relative_pressure < 1, 1 - relative_pressure, np.nan)
    return np.asarray(constant * relative_pressure / (rest * (rest + constant * relative_pressure)))


def virial_loading(ideal: Array, second: Array, third: Array) -> Array:
    """Solve q exp(2B₂q + 3B₃q²/2) = `ideal` for q on the branch that starts at 0. Past that branch's end it is NaN."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        wanted = np.log(np.maximum(ideal, 1e-300))
        # The branch ends at the first zero of the slope, 1 + 2B₂q + 3B₃q².
        turning = np.sqrt(second**2 - 3 * third) - second
        top = np.where(turning > 0, -np.log(turning), 300.0)

        def miss(logarithm: Array) -> tuple[Array, Array]:
            loading = np.exp(logarithm)
            linear, square = 2 * second * loading, 3 * third * loading * loading
            return logarithm + linear + square / 2 - wanted, 1 + linear + square

        crowding = np.maximum(2 * np.abs(second), np.sqrt(np.abs(third))) * ideal
        start = wanted + np.log(np.where(crowding > 1e-8, np.log1p(crowding) / crowding, 1))
        found = rising_root(miss, np.minimum(start, top - 0.1), (-750.0, top), 2, 1e-7)
        return np.where(np.abs(miss(found)[0]) < 1e-8, np.exp(found) * (ideal > 0), np.nan)
