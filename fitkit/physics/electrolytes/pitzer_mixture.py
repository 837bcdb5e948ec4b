"""Pitzer's equations for three ions: two of like sign, and a common one of the other sign.

See Pitzer & Kim, J. Am. Chem. Soc. 96, 5701 (1974), and for Eθ, Pitzer, J. Solution Chem. 4, 249 (1975).
"""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitkit.arrays import Array
from fitkit.physics.electrolytes import pitzer
from fitkit.physics.electrolytes.salt import Salt

_LN_X = np.linspace(-16, 7, 461)
# It keeps the ratios finite in pure water, where every term that holds one vanishes.
_LEAST_STRENGTH = 1e-30


class PairTerms(NamedTuple):
    """One of the two like ions, and its interaction with the common ion."""

    valence: int
    molality: Array
    betas: tuple[Any, ...]
    c_phi: Any


class IonActivities(NamedTuple):
    ln_gamma_first: Array
    ln_gamma_second: Array
    ln_gamma_common: Array
    osmotic: Array


def ion_activities(
    first: PairTerms, second: PairTerms, common_valence: int, a_phi: ArrayLike, theta: Any, psi: Any
) -> IonActivities:
    """Each ln γ is the slope of one excess Gibbs energy. The common ion's molality makes the solution neutral."""
    charge = first.valence * first.molality + second.valence * second.molality
    common = charge / common_valence
    strength = (first.valence**2 * first.molality + second.valence**2 * second.molality + common_valence * charge) / 2
    strength = np.maximum(strength, _LEAST_STRENGTH)
    root = np.sqrt(strength)

    screened = 4 * np.multiply(a_phi, np.log1p(pitzer.SHIELDING * root)) / pitzer.SHIELDING
    energy, by_strength = -strength * screened, -screened - 2 * np.multiply(a_phi, root) / (1 + pitzer.SHIELDING * root)
    by_charge, pair_terms = 0, []
    for ion in (first, second):
        second_virial, slope = _second_virial(Salt(ion.valence, common_valence), ion.betas, strength)
        third_virial = ion.c_phi / (2 * np.sqrt(ion.valence * common_valence))
        pair_terms.append(2 * second_virial + 2 * charge * third_virial)
        energy = energy + ion.molality * common * pair_terms[-1]
        by_strength = by_strength + 2 * ion.molality * common * slope
        by_charge = by_charge + ion.molality * common * third_virial

    electrostatic, slope = unsymmetrical_term(first.valence, second.valence, a_phi, strength)
    mixing, like_pairs = 2 * (theta + electrostatic) + common * psi, first.molality * second.molality
    energy, by_strength = energy + like_pairs * mixing, by_strength + 2 * like_pairs * slope

    def of_any_ion(valence: int) -> Array:
        return np.asarray(valence**2 / 2 * by_strength + valence * by_charge)

    ln_gammas = (
        of_any_ion(first.valence) + common * pair_terms[0] + second.molality * mixing,
        of_any_ion(second.valence) + common * pair_terms[1] + first.molality * mixing,
        of_any_ion(common_valence)
        + first.molality * pair_terms[0]
        + second.molality * pair_terms[1]
        + like_pairs * psi,
    )
    molalities = (first.molality, second.molality, common)
    excess = sum(m * ln_gamma for m, ln_gamma in zip(molalities, ln_gammas, strict=True)) - energy
    return IonActivities(*ln_gammas, 1 + excess / np.maximum(sum(molalities), _LEAST_STRENGTH))


def _second_virial(salt: Salt, betas: tuple[Any, ...], strength: Array) -> tuple[Array, Array]:
    """Return B and its slope against the ionic strength."""
    value, slope = betas[0], np.zeros(())
    for beta, alpha in zip(betas[1:], pitzer.exponents(salt), strict=True):
        x = alpha * np.sqrt(strength)
        remainder = 2 * special.gammainc(3, x) / x**2
        value, slope = value + beta * (remainder + np.exp(-x)), slope - beta * remainder / strength
    return value, slope


def unsymmetrical_term(first: int, second: int, a_phi: ArrayLike, strength: Array) -> tuple[Array, Array]:
    """Return Eθ of two like ions with these valences, and its slope against the ionic strength."""
    if first == second:
        return np.zeros(()), np.zeros(())
    unit = 6 * np.multiply(a_phi, np.sqrt(strength))
    mixed, of_first, of_second = (np.array(j_integral(z * unit)) for z in (first * second, first**2, second**2))
    value, stretch = first * second / (4 * strength) * (mixed - (of_first + of_second) / 2)
    return value, (stretch / 2 - value) / strength


def j_integral(x: ArrayLike) -> tuple[Array, Array]:
    """Return Pitzer's J(x), and x J′(x)."""
    spline, ln_x = _ln_j(), np.clip(np.log(x), _LN_X[0], _LN_X[-1])
    power = spline(ln_x, 1)
    value = np.exp(spline(ln_x) + power * (np.log(x) - ln_x))
    return value, value * power


@functools.cache
def _ln_j() -> Any:
    """A spline through J(x) = (1/x) ∫ (1 + q + q²/2 − e^q) y² dy, with q = −(x/y) e^(−y), by trapezoids in ln y."""
    from scipy.interpolate import CubicSpline

    x, step = np.exp(_LN_X)[:, None], 0.08
    y = np.exp(np.arange(-45, 3.5, step))
    q = -x / y * np.exp(-y)
    near_zero = -(q**3) / 6 * (1 + q / 4 * (1 + q / 5 * (1 + q / 6 * (1 + q / 7))))
    remainder = np.where(q > -0.02, near_zero, q + q**2 / 2 - np.expm1(q))
    return CubicSpline(_LN_X, np.log(step * (remainder @ y**3) / x[:, 0]))
