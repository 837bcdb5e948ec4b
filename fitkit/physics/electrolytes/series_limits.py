"""Moreira & Netz's free energy in their own units, with its limits.

Lengths are in cation diameters, so the density is n₊d₊³ and the free energy is d₊³F/(V kT). The
coupling is ε = q₊² l/d₊, the valence ratio q₋/q₊ and the diameter ratio d₋/d₊.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from fitkit.arrays import Array
from fitkit.physics.electrolytes import series


class Coefficients(NamedTuple):
    """The free energy's coefficients, of n^(3/2), n², n² ln n, n^(5/2) and n^(5/2) ln n, where n is the density."""

    b_dh: Array
    b_2: Array
    b_2_log: Array
    b_5_2: Array
    b_5_2_log: Array


class PlasmaCoefficients(NamedTuple):
    """The free energy's coefficients, of n^(3/2), n² and n² ln n, where n is the density."""

    b_dh: Array
    b_2: Array
    b_2_log: Array


def _arrays(*values: ArrayLike) -> list[Array]:
    return [np.asarray(value, dtype=float) for value in values]


def coefficients(
    coupling: ArrayLike, valence_ratio: ArrayLike = 1, diameter_ratio: ArrayLike = 1, *, many_body: bool = True
) -> Coefficients:
    """Return the coefficients of the free energy's series in the density.

    For unequal valences, the paper's own coefficients are those with `many_body=False`.
    """
    (eta,) = _arrays(valence_ratio)
    return Coefficients(
        *series.free_energy_coefficients((1, 1 / eta), (1, -eta), (1, diameter_ratio), coupling, many_body=many_body)
    )


def ideal_free_energy(density: ArrayLike, valence_ratio: ArrayLike = 1) -> Array:
    """Return the ideal gas's free energy, Σ (n ln n − n) over the two kinds of ion."""
    cations, eta = _arrays(density, valence_ratio)
    return np.asarray(sum(special.xlogy(ions, ions) - ions for ions in (cations, cations / eta)))


def free_energy(
    density: ArrayLike,
    coupling: ArrayLike,
    valence_ratio: ArrayLike = 1,
    diameter_ratio: ArrayLike = 1,
    *,
    many_body: bool = True,
) -> Array:
    """Return the free energy: its ideal part, and the series of `coefficients` through density^(5/2) ln density."""
    terms = np.array(coefficients(coupling, valence_ratio, diameter_ratio, many_body=many_body))
    return ideal_free_energy(density, valence_ratio) + np.multiply(density, series.summed(terms, density, 1.5))


def hard_core_coefficient(valence_ratio: ArrayLike = 1, diameter_ratio: ArrayLike = 1) -> Array:
    """Return B₂ without charges: (π/3)(2 + 2δ³/η² + (1 + δ)³/2η), for the valence ratio η and diameter ratio δ."""
    eta, delta = _arrays(valence_ratio, diameter_ratio)
    return np.pi / 3 * (2 + 2 * delta**3 / eta**2 + (1 + delta) ** 3 / (2 * eta))


def strong_coupling(
    coupling: ArrayLike, valence_ratio: ArrayLike = 1, diameter_ratio: ArrayLike = 1
) -> tuple[Array, Array]:
    """Return the limits of B₂ and B₅/₂ when ion pairs dominate. Both grow as exp(2ηε/(1 + δ)).

    ε is the coupling, η the valence ratio and δ the diameter ratio.
    """
    epsilon, eta, delta = _arrays(coupling, valence_ratio, diameter_ratio)
    pairing = (1 + delta) ** 4 * np.exp(2 * eta * epsilon / (1 + delta))
    return -np.pi / (4 * eta**2 * epsilon) * pairing, np.pi**1.5 * np.sqrt(epsilon * (1 + eta)) / (2 * eta) * pairing


def critical_densities(
    coupling: ArrayLike, valence_ratio: ArrayLike = 1, diameter_ratio: ArrayLike = 1, *, many_body: bool = True
) -> tuple[Array, Array]:
    """Return two rough limits of the series' validity.

    At the first the B₂ term matches the ideal one, and at the second the B₅/₂ term matches Debye and Hückel's.
    """
    terms = coefficients(coupling, valence_ratio, diameter_ratio, many_body=many_body)
    return (1 + 1 / np.asarray(valence_ratio)) / np.abs(terms.b_2), np.abs(terms.b_dh / terms.b_5_2)


def one_component_plasma(coupling: ArrayLike) -> PlasmaCoefficients:
    """Return the coefficients of charged hard spheres in a rigid background that enters them.

    With the coupling ε, B₂ = (πε³/3)(H(ε) − ½ ln 36πε).
    """
    (epsilon,) = _arrays(coupling)
    cube = np.pi * epsilon**3
    second = cube / 3 * (series.h_function(epsilon) - np.log(36 * np.pi * epsilon) / 2)
    return PlasmaCoefficients(-2 / 3 * np.sqrt(cube), second, -cube / 6)


def colloid(coupling: ArrayLike) -> PlasmaCoefficients:
    """Return the coefficients of the colloid limit.

    They are the one-component plasma's, with πε/2 added to B₂ for expelling the background from the spheres.
    """
    plasma = one_component_plasma(coupling)
    return plasma._replace(b_2=plasma.b_2 + np.pi / 2 * np.asarray(coupling))


def colloid_free_energy(
    density: ArrayLike, coupling: ArrayLike, valence_ratio: ArrayLike, diameter_ratio: ArrayLike
) -> Array:
    """Return the free energy in the colloid limit, where the counterions are far smaller and far less charged."""
    (colloids,) = _arrays(density)
    # The hard cores' B₂, less that of two colloids, is the part that involves a counterion.
    counterions = hard_core_coefficient(valence_ratio, diameter_ratio) - 2 * np.pi / 3
    excess = series.summed(np.array(colloid(coupling)), colloids, 1) + counterions * colloids
    return ideal_free_energy(colloids, valence_ratio) + colloids * excess


def effective_charge(charge: ArrayLike, density: ArrayLike) -> Array:
    """Return the effective charge, q/(1 − π density/6), of a colloid that the background cannot enter."""
    return np.asarray(charge / (1 - np.pi / 6 * np.asarray(density, dtype=float)))
