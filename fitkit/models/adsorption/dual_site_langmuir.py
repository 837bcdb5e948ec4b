"""Langmuir's isotherm on two kinds of site."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.observations import Observations
from fitkit.models.adsorption.base import Isotherm, affinities
from fitkit.models.citations import LANGMUIR
from fitkit.models.declaration import Derived, Example, Parameter


class DualSiteLangmuir(Isotherm):
    """Langmuir's isotherm on two kinds of site.

        loading = Σ q_max_i · affinity_i · x / (1 + affinity_i · x),    i = 1, 2

    x is the pressure or concentration. Site 1 is the weaker site, unless you hold a parameter or give
    it a prior. The data determine all four constants only if they bend twice, or bend over a wider
    range than one site can explain.
    """

    name = "dual-site-langmuir"
    citations = (LANGMUIR,)
    example = Example({"pressure": np.geomspace(0.002, 20, 25)}, noise=0.005)
    amplitudes, sites = ("q_max_1", "q_max_2"), ("_1", "_2")

    def shape_parameters(self) -> tuple[Parameter, ...]:
        return (
            self.q_max("loading of site 1 when full", "_1"),
            self.affinity("adsorption constant of site 1", "_1"),
            self.q_max("loading of site 2 when full", "_2"),
            replace(self.affinity("adsorption constant of site 2", "_2"), typical=50),
        )

    def interchangeable(self) -> dict[str, Parameter]:
        return {each.name: each for each in self.parameters() if each.name.startswith("affinity")}

    def swapped_along(self) -> tuple[tuple[str, str], ...]:
        if self.several_temperatures:
            return ("q_max_1", "q_max_2"), ("enthalpy_1", "enthalpy_2")
        return (("q_max_1", "q_max_2"),)

    def _sites(self, x: Arrays, p: Arrays) -> list[tuple[Array, Array]]:
        """Return each site's q_max and its activity, affinity · x."""
        return [(p[f"q_max{site}"], p[f"affinity{site}"] * self.drive(x, p, site)) for site in self.sites]

    def loading(self, x: Arrays, p: Arrays) -> Array:
        return np.asarray(sum(q_max * activity / (1 + activity) for q_max, activity in self._sites(x, p)))

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        return np.asarray(sum(q_max * np.log1p(activity) for q_max, activity in self._sites(x, p)))

    def trials(self, driver: Array) -> dict[str, Array]:
        return {"affinity_1": affinities(driver, 50), "affinity_2": 1.1 * affinities(driver, 50)}

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        def swapped(values: Values) -> Values:
            return {name.translate(str.maketrans("12", "21")): value for name, value in values.items()}

        found = super().guess(data, fixed)
        # A fixed parameter says which site is which. Otherwise site 1 is the weaker.
        if any(name.endswith(self.sites) for name in fixed):
            return found
        return [each if each["affinity_1"] < each["affinity_2"] else swapped(each) for each in found]

    def own_derived(self) -> Iterable[Derived]:
        total = Derived(
            "q_saturation",
            "loading with both sites full",
            self.loading_unit or "",
            lambda p: p["q_max_1"] + p["q_max_2"],
        )
        return self.henry_constant(), total
