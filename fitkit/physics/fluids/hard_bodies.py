"""Equations of state of hard spheres and disks. Their density is the packing fraction.

The Percus–Yevick family follows Santos, Phys. Rev. Lett. 109, 120601 (2012).
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import polynomial as npoly
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.physics import free_area, taylor
from fitkit.physics.fluids import hard_body_coefficients as published
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.physics.quadrature import unit_quadrature
from fitkit.physics.taylor import Taylor, derivatives

# Each equation has a share of the virial route and of the chemical-potential route. The compressibility route has the
# rest.
ROUTES = {
    "carnahan-starling": (1 / 3, 0),
    "bmcsl": (1 / 3, 0),
    "py-virial": (1, 0),
    "py-compressibility": (0, 0),
    "py-mu": (0, 1),
    "mu-c-1": (0, 2 / 5),
    "mu-c-2": (0, 7 / 18),
}


class Moments(NamedTuple):
    """The first three moments of the diameter."""

    first: Any = 1.0
    second: Any = 1.0
    third: Any = 1.0


def moments_of(sizes: ArrayLike, fractions: ArrayLike) -> Moments:
    """Return the moments of a mixture, or of a distribution on a grid. The sizes run along the last axis."""
    shares = np.divide(fractions, np.sum(fractions))
    return Moments(*(np.power(sizes, float(power)) @ shares for power in (1, 2, 3)))


def schulz_moments(polydispersity: float) -> Moments:
    """Return the moments of a gamma distribution with a mean of 1 and this standard deviation."""
    variance = polydispersity**2
    return Moments(1.0, 1 + variance, (1 + variance) * (1 + 2 * variance))


def _percus_yevick(eta: Taylor, moments: Moments, shares: tuple[Any, Any]) -> Taylor:
    virial, potential = shares
    logarithm, ratio = taylor.log1p(-eta), eta / (1 - eta)
    # The routes differ only in the term of the third order in the diameters.
    cubic = 1.5 * (1 - virial - potential) * ratio * ratio + 3 * virial * (ratio + logarithm)
    if np.any(potential):
        cubic = cubic + potential * (9 + 4.5 * ratio - 9 * taylor.log_ratio(eta))
    area = moments.second / moments.third
    return ratio * (3 * moments.first * area) + cubic * (area * area * moments.second) - logarithm


def percus_yevick(shares: tuple[Any, Any], moments: Moments) -> FluidIsotherm:
    """Return the Percus–Yevick equation with these shares of the virial and the chemical-potential route."""
    return FluidIsotherm(lambda eta: _percus_yevick(eta, moments, shares), 1.0)


def species_potential(shares: tuple[float, float], moments: Moments, packing: ArrayLike, size: ArrayLike) -> Array:
    """Return μ_ex/kT of the spheres of one size, as the derivative of the free energy by their number."""
    eta, sizes = np.broadcast_arrays(np.asarray(packing, dtype=float), np.asarray(size, dtype=float))

    def total(added: Taylor) -> Taylor:
        new = Moments(*((added * sizes**power + old) / (1 + added) for power, old in enumerate(moments, 1)))
        return (1 + added) * _percus_yevick((added * (sizes**3 / moments.third) + 1) * eta, new, shares)

    return derivatives(total, np.zeros_like(eta), 1)[1]


def santos_potential(moments: Moments, packing: ArrayLike, size: ArrayLike) -> Array:
    """Return μ_ex/kT of the spheres of one size, by Santos's chemical-potential route.

    It is not the derivative of any free energy, though its mean over the sizes gives that route's Z of the mixture.
    """
    eta, size = np.asarray(packing, dtype=float), np.asarray(size, dtype=float)
    ratio, area = eta / (1 - eta), moments.second * size / moments.third
    terms = (size**3 + 3 * moments.first * size**2 * (1 + ratio * area)) / moments.third
    return np.asarray(-np.log1p(-eta) + ratio * (terms + 3 * area * (1 + 1.5 * ratio * area)))


def chemical_potential_route(
    contact: Callable[[Array, Array], ArrayLike], packing: ArrayLike, dimension: int
) -> tuple[Array, Array]:
    """Return μ_ex/kT and Z from the contact value g(λ, η) of a solute whose core is λσ, in d dimensions.

    μ_ex/kT = −ln(1 − η) + d 2^d η ∫ λ^(d − 1) g dλ,    from λ = ½ to 1
    Z = 1 + μ_ex/kT − (1/η) ∫ μ_ex/kT dη
    """
    nodes, weights = unit_quadrature(48)
    cores = (1 + nodes) / 2

    def potential(eta: Array) -> Array:
        values = np.broadcast_to(contact(cores, eta[..., None]), (*eta.shape, cores.size))
        return -np.log1p(-eta) + dimension * 2**dimension * eta * (values @ (weights / 2 * cores ** (dimension - 1)))

    eta = np.asarray(packing, dtype=float)
    return potential(eta), 1 + potential(eta) - potential(eta[..., None] * nodes) @ weights


def from_free_area(function: free_area.FreeArea) -> FluidIsotherm:
    return FluidIsotherm(function.helmholtz, function.end)


def _exponential() -> FluidIsotherm:
    """Return González Calvet's exponential equation, Z = exp(4η + 5η²/3 + 1.17175 η³).

    It is held as a series, which has reached double precision by close packing.
    """
    z = taylor.exp(Taylor([0.0, 4.0, 5 / 3, 1.17175, *[0] * 56])).terms
    return from_free_area(free_area.FreeArea(3, energy=tuple(term / k for k, term in enumerate(z[1:], 1))))


def _kolafa(table: Mapping[int, float], densest: float) -> FluidIsotherm:
    """With x = η/(1 − η), the free energy is ∫ (Z − 1) dx / x(1 + x)."""
    quotient, rest = npoly.polydiv([table.get(power, 0.0) for power in range(1, max(table) + 1)], [1, 1])
    integral, remainder = list(npoly.polyint(quotient)), float(np.sum(rest))
    return FluidIsotherm(
        lambda eta: taylor.polynomial(eta / (1 - eta), integral) - remainder * taylor.log1p(-eta), densest
    )


def _scaled_particle(correction: float) -> FluidIsotherm:
    """Return the equation Z = (1 + correction · ϕ²)/(1 − ϕ)²."""
    return FluidIsotherm(lambda phi: (1 + correction) * phi / (1 - phi) - (1 - correction) * taylor.log1p(-phi), 1.0)


# Kolafa's polynomials turn over soon after the densities that they were fitted to.
SPHERES = {
    "exponential": _exponential(),
    "virial": from_free_area(free_area.from_virials(3)),
    **{name: _kolafa(table, 0.54) for name, table in published.SPHERES.items()},
}
DISKS = {
    "henderson": _scaled_particle(1 / 8),
    "scaled-particle": _scaled_particle(0),
    "virial": from_free_area(free_area.from_virials(2)),
    **{
        "kolafa-rottner" + (f"-{top}" if top < 0.9 else ""): _kolafa(table, np.pi / 4 * top * (1 + 1e-9))
        for top, table in reversed(published.DISKS.items())
    },
    "quadratic": from_free_area(free_area.QUADRATIC),
    "cubic": from_free_area(free_area.CUBIC),
}
