"""Pitzer's ion-interaction equations."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.models.declaration import Arrays, Example, Parameter, Situation
from fitkit.models.electrolytes.base import COMMON_OPTIONS, Electrolyte
from fitkit.models.electrolytes.salt_solution import CONVERSION_OPTIONS
from fitkit.physics.electrolytes import pitzer
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.notice import Notice

_BETAS = (
    Parameter("beta0", "β⁰, the pair term at high ionic strength", "kg/mol", 0.1, (-10, 10), positive=False),
    Parameter("beta1", "β¹, its excess at low ionic strength", "kg/mol", 0.3, (-100, 100), positive=False),
    Parameter("beta2", "β², for ion pairing", "kg/mol", -40, (-1e5, 1e5), positive=False),
)
_C_PHI = Parameter("c_phi", "C^φ, the triplet term", "kg²/mol²", 0.002, (-10, 10), positive=False)
_MOST_MOLALITY = 6.0


class Pitzer(Electrolyte):
    """Pitzer's ion-interaction equations for one salt.

        φ − 1 = −|z₊z₋| A_φ √I/(1 + 1.2√I) + m (2ν₊ν₋/ν) B + m² (2(ν₊ν₋)^(3/2)/ν) c_phi
        B = beta0 + beta1 e^(−α₁√I) + beta2 e^(−α₂√I)

    With a univalent ion, α₁ = 2 and there is no beta2. For a 2:2 salt α₁ = 1.4 and α₂ = 12, and for
    higher valences 2 and 50. A_φ follows from the solvent. The equations are empirical, and by custom
    serve to 6 mol/kg. Below about 1 mol/kg the data seldom fix c_phi: set it to 0.
    """

    name = "pitzer"
    citations = ("Pitzer & Mayorga, J. Phys. Chem. 77, 2300 (1973)",)
    options = (*COMMON_OPTIONS, *CONVERSION_OPTIONS)
    example = Example({"molality": np.geomspace(0.01, 6, 20)}, noise=3e-4, settings={"salt": "NaCl"})
    scale = "molality"

    def theory_parameters(self) -> tuple[Parameter, ...]:
        return (*_BETAS[: 1 + len(pitzer.exponents(self.salt))], _C_PHI)

    def theory(self, amount: Array, p: Arrays) -> Activity:
        betas = tuple(p[parameter.name] for parameter in self.theory_parameters()[:-1])
        return pitzer.activity(amount, self.salt, self._a_phi, betas, p["c_phi"])

    @property
    def _a_phi(self) -> float:
        return self.bjerrum_length * self.solution.unit_kappa("molality") / 6

    def validity(self, situation: Situation) -> Iterator[Notice]:
        most = float(self.salt.ionic_strength(_MOST_MOLALITY))
        return self.beyond(situation, most, "Pitzer's equations are meant for use")

    def notes(self) -> Iterator[str]:
        yield f"A_φ is {self._a_phi:.4f} (kg/mol)^½."
        yield from super().notes()
