"""Pitzer's equations for sulphuric acid, with the equilibrium between HSO₄⁻ and SO₄²⁻."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.dataset import Dataset
from fitkit.data.salts import parse_salt
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.citations import PITZER
from fitkit.models.declaration import Declaration, Example, Parameter
from fitkit.models.electrolytes import phreeqc
from fitkit.models.electrolytes.base import COMMON_OPTIONS
from fitkit.models.electrolytes.pitzer import PitzerFamily, salt_parameters
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import bisulphate
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.electrolytes.solvent import STANDARD_TEMPERATURE
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

_ACID = "H2SO4"
_SULPHATE = "sulphate_"
_PUBLISHED = {"beta0": 0.2065, "beta1": 0.5556, "c_phi": 0.0}
_PUBLISHED_FOR_SULPHATE = {"beta0": 0.0298, "beta1": 0.0, "c_phi": 0.0438}
_CONSTANT = Parameter("dissociation_constant", "a(H⁺) a(SO₄²⁻)/a(HSO₄⁻)", "mol/kg", 0.0105, (1e-6, 1), held=True)
_MOST_MOLALITY = 6.0
# The quotes allow this share of the constant, for its own error and for that of the parameters held with it.
_ERROR_OF_CONSTANT, _CONSTANT_ERROR = 0.03, "constant error"


class SulphuricAcid(PitzerFamily):
    """Sulphuric acid by Pitzer's equations, as a mixture of H⁺, HSO₄⁻ and SO₄²⁻.

        a(H⁺) a(SO₄²⁻) / a(HSO₄⁻) = dissociation_constant

    γ± and φ are the stoichiometric values for a 1:2 salt. The equations are valid up to 6 mol/kg.

    Only beta0 and beta1, which belong to H⁺ with HSO₄⁻, are fitted by default. The other parameters are
    held at Harvie, Møller and Weare's values for 25 °C, unless you set or free them. The quotes allow
    for an error of 3 % in the dissociation constant.
    """

    name = "pitzer-bisulphate"
    citations = ("Harvie, Møller & Weare, Geochim. Cosmochim. Acta 48, 723 (1984)", PITZER)
    options = (
        replace(COMMON_OPTIONS[0], description="the acid, which can only be H2SO4", default=_ACID),
        *(each for each in COMMON_OPTIONS if each.name in ("temperature", "cell", "reference")),
    )
    forms = tuple(form for form in PitzerFamily.forms if form.inputs == ("molality",))
    example = Example({"molality": np.geomspace(0.01, 5, 16)}, noise=1e-4)
    dissociated = False
    scattered_starts = 0
    precision = 1e-10

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__({"salt": Setting(_ACID, "", "the model"), **settings}, inputs, output)
        if self.solution.named != parse_salt(_ACID):
            cause = f"{self.name} is for {_ACID} alone, and the salt is {self.setting('salt')}."
            raise InputError(cause, "Use pitzer.", code="conflict", field="model")

    @classmethod
    def _salts_in(cls, dataset: Dataset, settings: Mapping[str, Setting]) -> dict[str, Setting]:
        return {"salt": Setting(_ACID, "", "the model")} | super()._salts_in(dataset, settings)

    def theory_parameters(self) -> tuple[Parameter, ...]:
        def published(each: Parameter, anion: str, prefix: str, values: Values) -> Parameter:
            description = f"{each.description.partition(',')[0]} of H⁺ with {anion}"
            held = bool(prefix) or each.name == "c_phi"
            return replace(
                each,
                name=prefix + each.name,
                description=description,
                typical=values[each.name],
                held=held,
                customary=True,
            )

        usual = salt_parameters(Salt(1, 1))
        return (
            *(published(each, "HSO₄⁻", "", _PUBLISHED) for each in usual),
            *(published(each, "SO₄²⁻", _SULPHATE, _PUBLISHED_FOR_SULPHATE) for each in usual),
            _CONSTANT,
        )

    def candidates(self) -> list[Arrays]:
        """The equilibrium makes every parameter nonlinear, and the published values are a good start."""
        return [{each.name: np.full((1, 1), each.typical) for each in self.theory_parameters()}]

    def theory(self, amount: Array, p: Arrays) -> Activity:
        first, second = ((p[f"{each}beta0"], p[f"{each}beta1"], p[f"{each}c_phi"]) for each in ("", _SULPHATE))
        constant = p[_CONSTANT.name]
        if share := self.setting(_CONSTANT_ERROR):
            constant = constant * (1 + share * (constant == _CONSTANT.typical))
        return bisulphate.sulphuric_acid(amount, self.solution.a_phi, constant, first, second)

    def varied(self, step: float) -> dict[tuple[str, str], list[Declaration]]:
        """The constant has an error of its own only while it is held at the published value."""
        moved = self.with_setting(_CONSTANT_ERROR, Setting(step * _ERROR_OF_CONSTANT, "", "given"))
        return super().varied(step) | {(_CONSTANT.name, _ACID): [moved]}

    def interactions(self, values: Values) -> list[phreeqc.Interaction]:
        first, second = parse_salt("HHSO4"), self.solution.named
        anions = (first.ions[1], second.ions[1])
        return [
            *phreeqc.of_salt(first, {name: (values[name],) for name in _PUBLISHED}),
            *phreeqc.of_salt(second, {name: (values[_SULPHATE + name],) for name in _PUBLISHED}),
            phreeqc.Interaction("THETA", anions, (0,)),
            phreeqc.Interaction("PSI", (*anions, first.ions[0]), (0,)),
        ]

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from self.beyond(situation, 3 * _MOST_MOLALITY, "these equations are meant for use")
        kelvin, constant = self.solution.temperature, situation.values[_CONSTANT.name]
        if abs(kelvin - STANDARD_TEMPERATURE) > 1 and constant == _CONSTANT.typical:
            cause = f"The dissociation constant of HSO₄⁻ is that of 25 °C, and differs at {kelvin:g} K."
            yield Notice.of("outside-validity", cause, f"Give {setting(_CONSTANT.name)}, or set it to free.")
