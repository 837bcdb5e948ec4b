"""Pitzer's ion-interaction equations for one salt, and what all the models that use them share."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.dataset import Dataset
from fitkit.errors import InputError
from fitkit.mentions import mention, setting
from fitkit.models.citations import PITZER
from fitkit.models.declaration import Example, Exporter, Parameter
from fitkit.models.electrolytes import phreeqc
from fitkit.models.electrolytes.base import COMMON_OPTIONS, Electrolyte
from fitkit.models.electrolytes.salt_solution import CONVERSION_OPTIONS
from fitkit.models.electrolytes.solution_data import DILUTE_DATA
from fitkit.models.options import conditions_in
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import pitzer
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

PITZER_MAYORGA = "Pitzer & Mayorga, J. Phys. Chem. 77, 2300 (1973)"
_FOR_TWO_TWO = "Pitzer & Mayorga, J. Solution Chem. 3, 539 (1974), for 2:2 salts"
_BETAS = (
    Parameter("beta0", "β⁰, the pair term at high ionic strength", "kg/mol", 0.1, (-10, 10), positive=False),
    Parameter("beta1", "β¹, the further pair term at low ionic strength", "kg/mol", 0.3, (-100, 100), positive=False),
    Parameter("beta2", "β², for ion pairing", "kg/mol", -40, (-1e5, 1e5), positive=False),
)
_C_PHI = Parameter("c_phi", "C^φ, the triplet term", "kg²/mol²", 0.002, (-10, 10), positive=False)
_STRONGEST_UNIVALENT, _STRONGEST = 6.0, 12.0
# From this ionic strength, which is 0.05 mol/kg of a 2:2 salt, φ no longer shows β².
_PAIRING_HIDDEN_FROM = 0.2 * (1 - 1e-9)
# For each unit of z₊z₋, β¹ of a strong electrolyte stays well above this, even if its ions pair a little.
_LOWEST_BETA1 = -1.5
_SAME_TEMPERATURE = 1.0


def salt_parameters(salt: Salt, prefix: str = "", *, holds_beta2: bool = False) -> tuple[Parameter, ...]:
    """The βs, and last C^φ."""
    own = (*_BETAS[: 1 + len(pitzer.exponents(salt))], _C_PHI)
    return tuple(replace(each, name=prefix + each.name, held=holds_beta2 and each.name == "beta2") for each in own)


def salt_values(salt: Salt, p: Arrays, prefix: str = "") -> tuple[tuple[Array, ...], Array]:
    *betas, c_phi = (p[each.name] for each in salt_parameters(salt, prefix))
    return tuple(betas), c_phi


class PitzerFamily(Electrolyte):
    scale = "molality"
    exports: ClassVar[Mapping[str, Exporter]] = {"phreeqc": phreeqc.pitzer_block}

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        if any(salt.valences == Salt(2, 2) for salt in self.named_salts):
            self.citations = (*self.citations, _FOR_TWO_TWO)

    def a_phi(self, x: Arrays) -> Array:
        return np.asarray(self.solution.a_phi)

    def interactions(self, values: Values) -> list[phreeqc.Interaction]:
        """Its parameters, as PHREEQC lists them."""
        return phreeqc.of_salt(self.solution.named, {name: (value,) for name, value in values.items()})

    @property
    def holds_beta2(self) -> bool:
        return bool(self.setting(DILUTE_DATA) == "none")

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        found = super().settings_from(dataset, given)
        model = type(self)(self._stated | found, self.inputs, self.output)
        strengths = model.ionic_strength({axis.name: dataset.in_unit(axis.name, axis.unit) for axis in self.inputs})
        has_beta2 = any(len(pitzer.exponents(salt.valences)) > 1 for salt in model.named_salts)
        # γ± carries what the pairing did at lower strengths, so it shows β² wherever it is measured.
        is_shown = self.output.name in ("gamma", "ln_gamma") or (strengths[strengths > 0] < _PAIRING_HIDDEN_FROM).any()
        if has_beta2 and not is_shown:
            found[DILUTE_DATA] = Setting("none", "", "the data")
        return found

    def validity(self, situation: Situation) -> Iterator[Notice]:
        univalent = all(salt.valences == Salt(1, 1) for salt in self.named_salts)
        most = _STRONGEST_UNIVALENT if univalent else _STRONGEST
        yield from self.beyond(situation, most, "Pitzer's equations are meant for use")
        yield from self._sharing_notices(situation)
        fit, beta1 = situation.fit, situation.values.get("beta1", 0)
        lowest = _LOWEST_BETA1 * self.salt.z_cation * self.salt.z_anion
        if fit and "beta1" in fit.stderr and beta1 + 3 * fit.stderr["beta1"] < lowest:
            yield Notice.of(
                "outside-validity",
                f"beta1 = {beta1:.3g} kg/mol is far below that of any strong electrolyte: the data fall faster than "
                f"the limiting law of a {self.salt.z_cation}:{self.salt.z_anion} salt in this solvent allows.",
                f"Check {setting('salt', 'FORMULA')} and the solvent. If both are right, the ions pair.",
            )

    def _sharing_notices(self, situation: Situation) -> Iterator[Notice]:
        """β⁰ belongs to one salt and, unless it has slopes, to one temperature."""
        if not situation.fit or "beta0" not in situation.fitted:
            return
        others = [each for each in situation.fit.sharing.get("beta0", ()) if isinstance(each, PitzerFamily)]
        if any(each.solution.named != self.solution.named for each in others):
            what, cure = "of different salts", "Fit each salt by itself"
        elif "beta0_t" not in situation.values and any(
            abs(each.solution.temperature - self.solution.temperature) > _SAME_TEMPERATURE for each in others
        ):
            what, cure = "at different temperatures", "Use pitzer-temperature"
        else:
            return
        cause = f"Sets {what} share one beta0, which is then right for none of them."
        yield Notice.of("several-series", cause, f"{cure}, or add {mention('separate', value='beta0')}.")

    def notes(self) -> Iterator[str]:
        if "temperature" not in (axis.name for axis in self.inputs):
            yield f"A_φ is {float(self.a_phi({})):.4f} (kg/mol)^½."
        if self.holds_beta2:
            yield "The data are not dilute enough to show β², so it has the customary −40 kg/mol unless it was set."
        yield from super().notes()


class Pitzer(PitzerFamily):
    """Pitzer's ion-interaction equations for one salt.

        φ − 1 = −|z₊z₋| A_φ √I/(1 + 1.2√I) + m (2ν₊ν₋/ν) B + m² (2(ν₊ν₋)^(3/2)/ν) c_phi
        B = beta0 + beta1 e^(−α₁√I) + beta2 e^(−α₂√I)

    m is the molality, I the ionic strength, and ν the number of ions in the formula. A_φ follows from
    the solvent, and for water is known up to 573.15 K. The equations are empirical. They are valid up
    to I = 6 mol/kg for a 1:1 salt, and 12 mol/kg for any other. Data below about 1 mol/kg seldom
    determine c_phi, so set it to 0 for those.

    If either ion is univalent, α₁ = 2 and there is no beta2. For a 2:2 salt α₁ = 1.4 and α₂ = 12, and
    for higher valences they are 2 and 50. beta2 is held at −40, unless the data are of γ± or reach
    below I = 0.2. For a 2:2 salt, also cite Pitzer & Mayorga, J. Solution Chem. 3, 539 (1974).
    """

    name = "pitzer"
    citations = (PITZER, PITZER_MAYORGA)
    options = (*COMMON_OPTIONS, *CONVERSION_OPTIONS)
    example = Example({"molality": np.geomspace(0.01, 6, 20)}, noise=3e-4, settings={"salt": "NaCl"})

    @classmethod
    def completed(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> Dataset:
        try:
            conditions_in(dataset, tuple(each for each in cls.options if each.name == "temperature"), settings)
        except InputError as error:
            if error.code != "several-series":
                raise
            cause, cure = error.cause_and_cure
            raise InputError(cause, f"{cure} To fit them all, use pitzer-temperature.", code=error.code) from None
        return super().completed(dataset, settings)

    def theory_parameters(self) -> tuple[Parameter, ...]:
        return salt_parameters(self.salt, holds_beta2=self.holds_beta2)

    def theory(self, amount: Array, p: Arrays) -> Activity:
        return pitzer.activity(amount, self.salt, self.solution.a_phi, *salt_values(self.salt, p))
