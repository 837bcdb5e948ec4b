"""Sips's and Tóth's isotherms, of sites with a spread of energies."""

from collections.abc import Callable, Iterable
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.adsorption.base import Isotherm, affinities
from fitkit.models.citations import IACOMI_LLEWELLYN
from fitkit.models.declaration import Derived, Example, Parameter
from fitkit.physics import empirical_isotherms as empirical


class _WithExponent(Isotherm):
    example = Example({"pressure": np.geomspace(0.02, 200, 20)}, noise=0.004)
    curves: ClassVar[tuple[Callable[[Array, Array], Array], ...]]
    """These two functions give the coverage and the spreading pressure, from the activity and the exponent."""

    def shape_parameters(self) -> tuple[Parameter, ...]:
        exponent = Parameter(
            "exponent", "heterogeneity exponent, 1 for equal sites", "", 0.8, (0.05, 20), log_prior=True
        )
        return self.q_max("loading at saturation"), self.affinity(), exponent

    def loading(self, x: Arrays, p: Arrays) -> Array:
        return p["q_max"] * self.curves[0](p["affinity"] * self.drive(x, p), p["exponent"])

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        return p["q_max"] * self.curves[1](p["affinity"] * self.drive(x, p), p["exponent"])

    def trials(self, driver: Array) -> dict[str, Array]:
        return {"affinity": affinities(driver, 80), "exponent": np.geomspace(0.125, 8, 13)}

    def own_derived(self) -> Iterable[Derived]:
        return self.layer_size()


class Sips(_WithExponent):
    """Sips's isotherm, also called Langmuir–Freundlich: sites with a symmetric spread of energies.

        loading = q_max · a^exponent / (1 + a^exponent),    a = affinity · x

    x is the pressure or concentration. Half of q_max is reached at x = 1/affinity. Unless the exponent
    is 1, the isotherm has no Henry region.
    """

    name = "sips"
    citations = ("Sips, J. Chem. Phys. 16, 490 (1948)",)
    curves = (empirical.sips_coverage, empirical.sips_pressure)


class Toth(_WithExponent):
    """Tóth's isotherm: sites of which most are weaker than the strongest.

        loading = q_max · a / (1 + a^exponent)^(1/exponent),    a = affinity · x

    x is the pressure or concentration. The isotherm has both a Henry region and a saturation. With a
    small exponent, q_max lies far beyond the data.
    """

    name = "toth"
    citations = ("Tóth, Acta Chim. Acad. Sci. Hung. 69, 311 (1971)", IACOMI_LLEWELLYN)
    curves = (empirical.toth_coverage, empirical.toth_pressure)

    def own_derived(self) -> Iterable[Derived]:
        return (self.henry_constant(), *self.layer_size())
