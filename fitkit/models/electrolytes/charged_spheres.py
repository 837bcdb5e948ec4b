"""The base class of the theories of charged hard spheres. Each has one or two diameters, and is checked by HNC."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, Arrays, as_arrays
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.declaration import Declaration, Derived, Parameter
from fitkit.models.electrolytes.base import COMMON_OPTIONS, STRONG_SOLUTIONS, Electrolyte
from fitkit.models.electrolytes.salt_solution import CONVERSION_OPTIONS
from fitkit.models.electrolytes.truncation import truncation_notices
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes import hnc
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

MOREIRA_NETZ = "Moreira & Netz, Eur. Phys. J. D 21, 83 (2002)"
DIAMETER = Parameter("diameter", "mean ionic diameter", "Å", typical=4.5, span=(1, 15))
SPHERE_OPTIONS = (
    Option(
        "diameters",
        "number of diameters: 2 fits d_cation and d_anion, and ions names those d_Na, d_Cl and so on",
        "1",
        choices=("1", "2", "ions"),
        implied=(("d_cation", "2"), ("d_anion", "2")),
    ),
    *COMMON_OPTIONS,
    *CONVERSION_OPTIONS,
)
# Two diameters trade off so closely that a relative error of a tenth already means that only their sum is known.
CATION = replace(DIAMETER, name="d_cation", description="the cation's diameter", typical=4, loosest=0.1)
ANION = replace(CATION, name="d_anion", description="the anion's diameter", typical=5)
# Beyond this contact energy in kT, ions pair and HNC is itself in doubt.
_STRONGEST_COUPLING = 6.0
_CHECKED_TO = 2.0
_HELD_ION = "held_ion"


class ChargedSpheres(Electrolyte):
    """A subclass gives `spheres`."""

    scale = "concentration"
    options: tuple[Option, ...] = SPHERE_OPTIONS

    def spheres(self, concentration: Array, d_cation: Array, d_anion: Array) -> Activity:
        raise NotImplementedError

    @property
    def _has_two_diameters(self) -> bool:
        return bool(self.setting("diameters") != "1")

    @property
    def by_ions(self) -> bool:
        """Whether the diameters are named after the ions, so that a joint fit shares each among that ion's salts."""
        return bool(self.setting("diameters") == "ions")

    @property
    def diameter_names(self) -> tuple[str, str]:
        if not self.by_ions:
            return ("d_cation", "d_anion") if self._has_two_diameters else ("diameter", "diameter")
        if self.solution.named.cation is None:
            cause = f"{setting('diameters', 'ions')} needs the salt's formula."
            raise InputError(cause, f"Give {setting('salt', 'FORMULA')}, or a column of salts.", code="missing-value")
        cation, anion = self.solution.named.ions
        return f"d_{cation.name}", f"d_{anion.name}"

    def named_diameters(self, cation: Parameter, anion: Parameter) -> tuple[Parameter, ...]:
        if not self.by_ions:
            return cation, anion
        each_ion = zip((cation, anion), self.diameter_names, strict=True)
        return tuple(replace(each, name=name, description=f"the diameter of {name[2:]}") for each, name in each_ion)

    def diameters(self, p: Arrays) -> tuple[Array, Array]:
        cation, anion = self.diameter_names
        return p[cation], p[anion]

    def theory(self, amount: Array, p: Arrays) -> Activity:
        return self.spheres(amount, *self.diameters(p))

    def theory_parameters(self) -> tuple[Parameter, ...]:
        return self.named_diameters(CATION, ANION) if self._has_two_diameters else (DIAMETER,)

    def interchangeable(self) -> dict[str, Parameter]:
        if self.setting("diameters") != "2" or not self.salt.symmetric:
            return {}
        return {
            "d_cation": replace(CATION, name="d_smaller", description="the smaller diameter, of either ion"),
            "d_anion": replace(ANION, name="d_larger", description="the larger diameter, of either ion"),
        }

    def contacts(self) -> Array:
        """Return the cation–anion distances to scan for a guess."""
        return np.geomspace(*DIAMETER.span, 60)

    def candidates(self) -> list[Arrays]:
        contact = self.contacts()[:, None]
        if not self._has_two_diameters:
            return [{"diameter": contact}]
        asymmetries = (0.1, 0.4) if self.interchangeable() else (-0.4, -0.1, 0.1, 0.4)
        cation, anion = self.diameter_names
        return [{cation: contact * (1 - part), anion: contact * (1 + part)} for part in asymmetries]

    def derived(self) -> tuple[Derived, ...]:
        contact = Derived(
            "mean_diameter", "cation–anion contact distance", "Å", lambda p: np.add(*self.diameters(p)) / 2
        )
        return (contact,) if self._has_two_diameters else ()

    def solved_hnc(self, concentration: Array, p: Arrays) -> Activity:
        return hnc.activity(concentration, self.salt, self.bjerrum_length, *self.diameters(p))

    def accuracy(self, situation: Situation) -> Iterator[Notice]:
        yield from truncation_notices(self, situation, self.solved_hnc, "HNC", f"Use tcphc-hnc, or {STRONG_SOLUTIONS}")

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from self.accuracy(situation)
        limit = "these theories have been checked against simulation only"
        yield from self.beyond(situation, _CHECKED_TO, limit, f"use {STRONG_SOLUTIONS}")
        yield from self.coupling_notices(situation)
        if self.interchangeable() and situation.cannot_tell(self.interchangeable()):
            yield Notice.of(
                "not-assignable",
                "For a z:z salt, swapping the diameters changes nothing, so the data give only the smaller and the "
                "larger diameter: these cannot be assigned to the ions.",
                f"To assign them, fix one, as with {setting('d_anion')}.",
            )

    def among(self, models: Sequence[Declaration], known: Collection[str]) -> Declaration:
        """A diameter that is known fixes those of all the ions that salts link it to."""
        model = super().among(models, known)
        if not self.by_ions:
            return model
        pairs = [set(each.diameter_names) for each in models if isinstance(each, ChargedSpheres) and each.by_ions]
        linked = set(self.diameter_names)
        for _ in pairs:
            linked = linked.union(*(pair for pair in pairs if pair & linked))
        if linked & set(known):
            return model
        return model.with_setting(_HELD_ION, Setting("none", "", "the settings"))

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        if self.setting(_HELD_ION) == "none":
            yield Notice.of(
                "not-identified",
                "The data fix the sum of each salt's two diameters, and hardly each ion's own, so one must be held.",
                f"Hold one that these salts have, as with {setting('d_Cl', 3.62)} for chloride.",
            )

    def coupling_notices(self, situation: Situation) -> Iterator[Notice]:
        contact = np.mean(self.diameters(as_arrays(situation.values)))
        coupling = self.salt.z_cation * self.salt.z_anion * self.bjerrum_length / contact
        if coupling > _STRONGEST_COUPLING:
            yield Notice.of(
                "strong-coupling",
                f"A cation and an anion in contact attract with {coupling:.1f} kT, so many are paired. Even HNC is "
                "only approximate then, and the diameter has an error of theory that fitkit cannot estimate.",
            )
