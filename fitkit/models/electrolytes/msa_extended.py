"""The mean spherical approximation, extended to strong solutions."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.mentions import setting
from fitkit.models.declaration import Declaration, Example, Parameter
from fitkit.models.electrolytes.charged_spheres import ANION, CATION, SPHERE_OPTIONS, ChargedSpheres
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import msa
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

# Twice Pauling's crystal radii, in Å.
_HALIDES = {"Cl": 3.62, "Br": 3.90, "I": 4.32}
_SLOPES = (
    Parameter(
        "d_slope", "the change of the cation's diameter with concentration", "Å L/mol", -0.03, (-5, 5), positive=False
    ),
    Parameter("permittivity_slope", "α in 1/ε = (1 + αc)/ε₀", "L/mol", 0.07, (-1, 5), positive=False),
)
# A little above 6, so that saturated NaCl is within it.
_MOST_MOLALITY = 6.2
# About the rms by which the bundled chlorides' parameters change with the top of the range: a share, and in L/mol.
_DRIFT_OF_DIAMETER, _DRIFT_OF_ALPHA, _DRIFT = 0.03, 0.025, "drift"


class ExtendedMeanSpherical(ChargedSpheres):
    """The mean spherical approximation for strong solutions, in which the cation and the permittivity shrink.

        d₊ = d_cation + d_slope · c,    1/ε = (1 + permittivity_slope · c)/ε₀

    c is the concentration in mol/L, ε the permittivity, and d_cation the diameter of the hydrated
    cation at infinite dilution. Both changes enter the free energy of msa, so γ± and φ obey the
    Gibbs–Duhem relation. The model is empirical, is valid up to 6 mol/kg, and has no ion pairs.

    Data determine little more than the sum of the two diameters, so d_anion is held fixed. Unless you
    set it, it is 3.62 Å for Cl, 3.90 Å for Br and 4.32 Å for I.
    """

    name = "msa-extended"
    citations = (
        "Simonin, Blum & Turq, J. Phys. Chem. 100, 7704 (1996)",
        "Simonin, J. Phys. Chem. B 101, 4313 (1997)",
        "Blum, Mol. Phys. 30, 1529 (1975)",
    )
    options = (
        replace(
            SPHERE_OPTIONS[0],
            description="ions names the diameters d_Na, d_Cl and so on, and holds none of them fixed",
            default="2",
            choices=("2", "ions"),
            implied=(),
        ),
        *SPHERE_OPTIONS[1:],
    )
    example = Example({"molality": np.linspace(0.1, 6, 20)}, noise=3e-4, settings={"salt": "NaCl"})
    scattered_starts = 0
    # Its misfit lies among the strong solutions, which a logarithm would crowd together.
    smooth_in_root = ("molality", "concentration")

    @property
    def _anion_diameter(self) -> float:
        return _HALIDES.get(self.solution.named.anion or "", _HALIDES["Cl"])

    def theory_parameters(self) -> tuple[Parameter, ...]:
        cation = replace(CATION, description="the cation's diameter at infinite dilution", loosest=Parameter.loosest)
        anion = replace(ANION, typical=self._anion_diameter, loosest=Parameter.loosest, held=not self.by_ions)
        return (*self.named_diameters(cation, anion), *_SLOPES)

    def unshared(self) -> set[str]:
        return {each.name for each in _SLOPES} if self.by_ions else set()

    def interchangeable(self) -> dict[str, Parameter]:
        return {}

    def theory(self, amount: Array, p: Arrays) -> Activity:
        (cation, anion), step = self.diameters(p), self.setting(_DRIFT) or 0
        diameters = (cation * (1 + step * _DRIFT_OF_DIAMETER), anion)
        alpha = p["permittivity_slope"] + step * _DRIFT_OF_ALPHA
        return msa.extended_activity(amount, self.salt, self.bjerrum_length, diameters, p["d_slope"], alpha)

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        """The parameters drift with the range, even where the residuals are too small to show it. The curve stays."""
        moved = self.with_setting(_DRIFT, Setting(step, "", "given"))
        return super().varied(step) | {("choice of range", self.diameter_names[0]): [moved]}

    def candidates(self) -> list[Arrays]:
        """The slopes trade off against the diameter along a curved valley, so all three are scanned."""
        cation, anion = self.diameter_names
        grid = np.meshgrid(np.geomspace(1.5, 10, 14), [-0.04, -0.015, 0], [0, 0.04, 0.08, 0.15])
        size, share, alpha = (each.reshape(-1, 1) for each in grid)
        scan = {
            cation: size,
            anion: np.full_like(size, self._anion_diameter),
            "d_slope": share * size,
            "permittivity_slope": alpha,
        }
        return [
            {name: values[chosen] for name, values in scan.items()}
            for chosen in (alpha[:, 0] < 0.06, alpha[:, 0] > 0.06)
        ]

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from self.beyond(
            situation, float(self.salt.ionic_strength(_MOST_MOLALITY)), f"{self.name} is meant for use"
        )
        yield from self.coupling_notices(situation)
        anion = self.solution.named.anion
        is_default = "d_anion" not in situation.fitted and situation.values.get("d_anion") == self._anion_diameter
        if is_default and anion not in _HALIDES:
            yield Notice.of(
                "assumed-condition",
                f"{anion or 'The anion'} was given chloride's diameter, {self._anion_diameter} Å. d_cation depends on "
                "that choice, and mean_diameter much less.",
                f"Give {setting('d_anion', 'ANGSTROMS')}.",
            )
