"""Moreira and Netz's low-density series for the two-component plasma with hard cores (TCPHC)."""

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.models.declaration import Example
from fitkit.models.electrolytes.charged_spheres import MOREIRA_NETZ, SPHERE_OPTIONS, ChargedSpheres
from fitkit.models.options import Option
from fitkit.physics.electrolytes import series
from fitkit.physics.electrolytes.salt import Activity


class TruncatedSeries(ChargedSpheres):
    """Moreira and Netz's low-density series for charged hard spheres.

        γ± = 1 + ν₁ c^½ + ν₂ c + ν₃ c ln c  [ + ν₄ c^(3/2) + ν₅ c^(3/2) ln c  at order 1.5 ]

    c is the concentration. The series applies to any valences, and to one or two diameters. It is exact
    as c → 0, but converges badly: the fitted diameter depends on the order and the range, even below
    0.05 mol/L. Every result is checked against HNC.

    To repeat Moreira and Netz's own method, set conversion=off. For unequal valences at order 1.5, also
    set many_body=off.
    """

    name = "tcphc"
    family = "diameter"
    citations = (MOREIRA_NETZ,)
    options = (
        Option("order", "the highest power of c", "1", choices=("1", "1.5")),
        Option(
            "expansion",
            "the series that is truncated: that of γ±, as Moreira and Netz do, or of ln γ±",
            "gamma",
            choices=("gamma", "ln_gamma"),
        ),
        Option(
            "many_body", "whether order 1.5 includes the terms for three and four ions", "on", choices=("on", "off")
        ),
        *SPHERE_OPTIONS,
    )
    example = Example({"molality": np.geomspace(0.0005, 0.02, 10)}, noise=1e-4, settings={"salt": "NaCl"})

    def spheres(self, concentration: Array, d_cation: Array, d_anion: Array) -> Activity:
        of_gamma = self.setting("expansion") == "gamma"
        truncated = series.activity_from_gamma if of_gamma else series.activity_from_free_energy
        return truncated(concentration, self._per_ion(d_cation, d_anion), float(self.setting("order")))

    def function(self, x: Arrays, p: Arrays) -> Array:
        volumes, amount = self.volumes, x[self.against]
        predicts_the_series = self.output.name == "gamma" and self.setting("expansion") == "gamma"
        if not predicts_the_series or (volumes and not volumes.ideal):
            return super().function(x, p)
        # With no conversion the series needs no logarithm, so it is given as it stands even where it turns negative.
        coefficients = series.gamma_coefficients(self._per_ion(*self.diameters(p)))
        concentration = volumes.concentration(amount) if volumes else amount
        return 1 + series.summed(coefficients, concentration, float(self.setting("order")))

    def idle_options(self) -> set[str]:
        idle = super().idle_options()
        if self.setting("order") == "1":
            idle.add("many_body")
        return idle

    def _per_ion(self, d_cation: Array, d_anion: Array) -> Array:
        many_body = self.setting("many_body") == "on"
        return series.per_ion_coefficients(self.salt, self.bjerrum_length, d_cation, d_anion, many_body=many_body)
