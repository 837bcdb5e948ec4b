"""Functions for hard bodies that no model offers: one species of a mixture, and any contact value."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.errors import InputError, suggest
from fitkit.physics.fluids import hard_bodies as _bodies

__all__ = ["chemical_potential_route", "mixture_chemical_potential"]


def mixture_chemical_potential(
    packing_fraction: ArrayLike, size: ArrayLike, sizes: ArrayLike, fractions: ArrayLike, eos: str = "bmcsl"
) -> Array:
    """Return μ_ex/kT of spheres of diameter `size` in a mixture with these `sizes` and mole `fractions`.

    For py-mu this is Santos's result by the chemical-potential route. For the other Percus–Yevick equations it is
    the derivative of the free energy by the number of such spheres.
    """
    if eos not in _bodies.ROUTES:
        cause = f"There is no equation '{eos}' for mixtures."
        raise InputError(cause, suggest(eos, _bodies.ROUTES), code="unknown-name", field="eos")
    if np.ndim(sizes) != 1 or np.shape(sizes) != np.shape(fractions):
        cause = "A mixture takes as many fractions as sizes."
        raise InputError(cause, "Give two lists of one length.", code="bad-value", field="fractions")
    for name, values in {"size": size, "sizes": sizes, "fractions": fractions}.items():
        if np.min(values) < 0:
            raise InputError(f"{name} must not be negative.", "Correct it.", code="bad-value", field=name)
    try:
        np.broadcast(packing_fraction, size)
    except ValueError:
        cause = "packing_fraction and size differ in shape."
        raise InputError(cause, "Give one value of either.", code="conflict", field="size") from None
    moments, packing = _bodies.moments_of(sizes, fractions), _checked(packing_fraction)
    if eos == "py-mu":
        return _bodies.santos_potential(moments, packing, size)
    return _bodies.species_potential(_bodies.ROUTES[eos], moments, packing, size)


def chemical_potential_route(
    contact: Callable[[Array, Array], ArrayLike], packing_fraction: ArrayLike, dimension: int = 3
) -> tuple[Array, Array]:
    """Return μ_ex/kT and Z by Santos's chemical-potential route, in d dimensions.

        μ_ex/kT = −ln(1 − η) + d 2^d η ∫ λ^(d − 1) g(λ, η) dλ,    from λ = ½ to 1
        Z = 1 + μ_ex/kT − (1/η) ∫ μ_ex/kT dη

    `contact(λ, η)` gives g, the contact value of a solute whose core is λσ. It must take arrays.
    """
    return _bodies.chemical_potential_route(contact, _checked(packing_fraction), dimension)


def _checked(packing_fraction: ArrayLike) -> Array:
    packing = np.asarray(packing_fraction, dtype=float)
    if not ((packing >= 0) & (packing < 1)).all():
        cause = "A packing fraction must be from 0 to below 1."
        raise InputError(cause, "Correct it.", code="bad-value", field="packing_fraction")
    return packing
