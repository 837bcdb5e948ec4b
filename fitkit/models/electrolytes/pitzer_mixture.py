"""Pitzer's equations for two salts with a common ion."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.dataset import Dataset
from fitkit.data.salts import NamedSalt, parse_salt
from fitkit.errors import InputError
from fitkit.mentions import mention, setting
from fitkit.models.citations import PITZER
from fitkit.models.declaration import Example, Form, Parameter
from fitkit.models.electrolytes import phreeqc
from fitkit.models.electrolytes.base import COMMON_OPTIONS, OUTPUTS
from fitkit.models.electrolytes.pitzer import PitzerFamily, salt_parameters, salt_values
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes.pitzer_mixture import PairTerms, ion_activities
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_SECOND = "second_"
_MIXING = (
    Parameter("theta", "θ, between the two ions of like sign", "kg/mol", 0.03, (-10, 10), positive=False),
    Parameter(
        "psi", "ψ, between the two ions of like sign and the common ion", "kg²/mol²", -0.004, (-10, 10), positive=False
    ),
)


class PitzerMixture(PitzerFamily):
    """Pitzer's equations for two salts with a common ion.

        G = −(4A_φ I/1.2) ln(1 + 1.2√I) + Σ m_c m_a (2B + Z C) + m_i m_j (2 theta + 2Eθ + m_k psi)

    G is the excess Gibbs energy, and each ln γ is a derivative of it. The sum is over the two salts,
    each of which has the parameters of pitzer. i and j are the two ions of like sign, and k is the
    common ion. Eθ is the electrostatic term for ions of unequal charge. A theta that was fitted without
    that term is about 0.06 lower.

    γ± and a cell's voltage refer to the first salt, with the total molality of each of its ions. Data
    on mixtures alone seldom determine the parameters of the single salts, so set those.
    """

    name = "pitzer-mixture"
    citations = (
        PITZER,
        "Pitzer & Kim, J. Am. Chem. Soc. 96, 5701 (1974)",
        "Pitzer, J. Solution Chem. 4, 249 (1975), for the unsymmetrical term",
    )
    forms = tuple(
        Form(inputs, output)
        for inputs in (("molality", "second_molality"), ("molality",))
        for output in (*OUTPUTS, "water_activity")
    )
    amounts: ClassVar[Mapping[str, str]] = {"salt": "molality", "second_salt": "second_molality"}
    options = (
        replace(COMMON_OPTIONS[0], description="the formula of the first salt", default="NaCl"),
        Option("second_salt", "the formula of the second salt", "KCl", check=parse_salt, from_column=True),
        Option(
            "second_molality",
            "molality of the second salt, if it is the same in all rows",
            unit="mol/kg",
            may_vary=True,
        ),
        *COMMON_OPTIONS[1:],
    )
    example = Example(
        {
            "molality": np.tile([0.0, 0.02, 0.1, 0.4, 1, 2, 3], 7),
            "second_molality": np.repeat([0.0, 0.02, 0.1, 0.4, 1, 2, 3], 7),
        },
        noise=1e-4,
        # The first salt's γ± cannot tell the second's β⁰ from θ.
        settings={"salt": "NaCl", "second_salt": "KCl", "second_beta0": "0.048", "second_c_phi": "-0.0008"},
    )

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        if len(inputs) == 1 and "second_molality" not in self.settings:
            column, value = mention("columns", "second_molality", "HEADER"), setting("second_molality", "MOL_PER_KG")
            cure = f"Name its column with {column}, or give {value}."
            raise InputError(f"{self.name} needs the molality of the second salt.", cure, code="missing-column")
        first, second = (salt.ions for salt in self.named_salts)
        shared = [side for side in (0, 1) if first[side].formula and first[side] == second[side]]
        # A fit first binds the model with its defaults, and may then find the salts in the headers.
        if len(shared) != 1 and not self._assumed_salts:
            raise self._no_common_ion()
        self._common = shared[0] if len(shared) == 1 else None

    @property
    def _assumed_salts(self) -> list[str]:
        return [name for name in self.amounts if self.settings[name].origin == "default"]

    def _no_common_ion(self) -> InputError:
        return InputError(
            f"{self.name} is for two salts with one ion in common, and {self.setting('salt')} and "
            f"{self.setting('second_salt')} are not such a pair.",
            f"Give both by their formulas, as in {setting('salt', 'HCl')} and {setting('second_salt', 'NaCl')}.",
            code="bad-value",
        )

    def _sides(self) -> tuple[int, int]:
        """The places, among a salt's cation and anion, of its own ion and of the common one."""
        if self._common is None:
            raise self._no_common_ion()
        return 1 - self._common, self._common

    def _molalities(self, x: Arrays) -> list[tuple[NamedSalt, Array]]:
        second = x["second_molality"] if len(self.inputs) > 1 else self.setting("second_molality")
        return list(zip(self.named_salts, np.broadcast_arrays(x["molality"], second), strict=True))

    def ionic_strength(self, x: Arrays) -> Array:
        return np.sum([salt.valences.ionic_strength(m) for salt, m in self._molalities(x)], axis=0)

    def osmolality(self, x: Arrays) -> Array:
        return np.sum([salt.valences.ions * m for salt, m in self._molalities(x)], axis=0)

    def ln_mean_amount(self, x: Arrays) -> Array:
        own, common = self._sides()
        total = sum(salt.ions[common].count * m for salt, m in self._molalities(x))
        return self._mean(np.log(self.salt.counts[own] * x["molality"]), np.log(total))

    def _mean(self, of_own_ion: Array, of_common_ion: Array) -> Array:
        own, common = self._sides()
        return (self.salt.counts[own] * of_own_ion + self.salt.counts[common] * of_common_ion) / self.salt.ions

    def theory_parameters(self) -> tuple[Parameter, ...]:
        first, second = (salt.valences for salt in self.named_salts)
        of_second = salt_parameters(second, _SECOND, holds_beta2=self.holds_beta2)
        return (
            *salt_parameters(first, holds_beta2=self.holds_beta2),
            *(
                replace(each, description=f"the second salt's {each.description.partition(',')[0]}")
                for each in of_second
            ),
            *_MIXING,
        )

    def activity(self, x: Arrays, p: Arrays) -> Activity:
        own, common = self._sides()
        first, second = (
            PairTerms(abs(salt.ions[own].charge), salt.ions[own].count * m, *salt_values(salt.valences, p, prefix))
            for (salt, m), prefix in zip(self._molalities(x), ("", _SECOND), strict=True)
        )
        ions = ion_activities(first, second, abs(self.salt.charges[common]), self.a_phi(x), p["theta"], p["psi"])
        return Activity(self._mean(ions.ln_gamma_first, ions.ln_gamma_common), ions.osmotic)

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        known = self._salts_in(dataset, self.settings)
        if unknown := [name for name in self.amounts if name not in known]:
            cure = f"Give {' and '.join(setting(name, 'FORMULA') for name in unknown)}."
            raise InputError(f"{self.name} needs the formulas of both salts.", cure, code="missing-value")
        return super().settings_from(dataset, given)

    def interactions(self, values: Values) -> list[phreeqc.Interaction]:
        (own, common), (first, second) = self._sides(), self.named_salts
        of_second = {name.removeprefix(_SECOND): (value,) for name, value in values.items() if name.startswith(_SECOND)}
        like = (first.ions[own], second.ions[own])
        return [
            *super().interactions(values),
            *phreeqc.of_salt(second, of_second),
            phreeqc.Interaction("THETA", like, (values["theta"],)),
            phreeqc.Interaction("PSI", (*like, first.ions[common]), (values["psi"],)),
        ]

    def idle_options(self) -> set[str]:
        return super().idle_options() | {axis.name for axis in self.inputs}

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from super().validity(situation)
        if "second_salt" in self._assumed_salts:
            cause = f"No second salt was named, so {self.setting('second_salt')} was assumed."
            yield Notice.of("assumed-condition", cause, f"Give {setting('second_salt', 'FORMULA')}.")

    def notes(self) -> Iterator[str]:
        yield from super().notes()
        if self.named_salts[0].valences != self.named_salts[1].valences:
            yield "The unsymmetrical mixing term Eθ is included, so theta must be used with it."
