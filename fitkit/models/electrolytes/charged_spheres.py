"""The base class of the theories of charged hard spheres. Each has one or two diameters, and is checked by HNC."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fitkit.arrays import Array, as_arrays
from fitkit.mentions import setting
from fitkit.models.declaration import Arrays, Derived, Parameter, Situation
from fitkit.models.electrolytes.base import COMMON_OPTIONS, Electrolyte
from fitkit.models.electrolytes.salt_solution import CONVERSION_OPTIONS
from fitkit.models.electrolytes.truncation import truncation_notices
from fitkit.models.options import Option
from fitkit.physics.electrolytes import hnc
from fitkit.physics.electrolytes.salt import Activity
from fitkit.schema.notice import Notice

MOREIRA_NETZ = "Moreira & Netz, Eur. Phys. J. D 21, 83 (2002)"
DIAMETER = Parameter("diameter", "mean ionic diameter", "Å", typical=4.5, span=(1, 15))
SPHERE_OPTIONS = (
    Option(
        "diameters",
        "2 fits d_cation and d_anion",
        "1",
        choices=("1", "2"),
        implied=(("d_cation", "2"), ("d_anion", "2")),
    ),
    *COMMON_OPTIONS,
    *CONVERSION_OPTIONS,
)
# Two diameters trade off so closely that a relative error of a tenth already means that only their sum is known.
_CATION = replace(DIAMETER, name="d_cation", description="the cation's diameter", typical=4, loosest=0.1)
_ANION = replace(_CATION, name="d_anion", description="the anion's diameter", typical=5)
# Beyond this contact energy in kT, ions pair and HNC is itself in doubt.
_STRONGEST_COUPLING = 6.0
_CHECKED_TO = 2.0


class ChargedSpheres(Electrolyte):
    """A subclass gives `spheres`."""

    scale = "concentration"
    options: tuple[Option, ...] = SPHERE_OPTIONS

    def spheres(self, concentration: Array, d_cation: Array, d_anion: Array) -> Activity:
        raise NotImplementedError

    @property
    def _has_two_diameters(self) -> bool:
        return bool(self.setting("diameters") == "2")

    def diameters(self, p: Arrays) -> tuple[Array, Array]:
        if self._has_two_diameters:
            return p["d_cation"], p["d_anion"]
        return p["diameter"], p["diameter"]

    def theory(self, amount: Array, p: Arrays) -> Activity:
        return self.spheres(amount, *self.diameters(p))

    def theory_parameters(self) -> tuple[Parameter, ...]:
        return (_CATION, _ANION) if self._has_two_diameters else (DIAMETER,)

    def interchangeable(self) -> dict[str, Parameter]:
        if not (self._has_two_diameters and self.salt.symmetric):
            return {}
        return {
            "d_cation": replace(_CATION, name="d_smaller", description="the smaller diameter, of either ion"),
            "d_anion": replace(_ANION, name="d_larger", description="the larger diameter, of either ion"),
        }

    def contacts(self) -> Array:
        """Return the cation–anion distances to scan for a guess."""
        return np.geomspace(*DIAMETER.span, 60)

    def candidates(self) -> list[Arrays]:
        contact = self.contacts()[:, None]
        if not self._has_two_diameters:
            return [{"diameter": contact}]
        asymmetries = (0.1, 0.4) if self.salt.symmetric else (-0.4, -0.1, 0.1, 0.4)
        return [{"d_cation": contact * (1 - part), "d_anion": contact * (1 + part)} for part in asymmetries]

    def derived(self) -> tuple[Derived, ...]:
        contact = Derived(
            "mean_diameter", "cation–anion contact distance", "Å", lambda p: np.add(*self.diameters(p)) / 2
        )
        return (contact,) if self._has_two_diameters else ()

    def solved_hnc(self, concentration: Array, p: Arrays) -> Activity:
        return hnc.activity(concentration, self.salt, self.bjerrum_length, *self.diameters(p))

    def accuracy(self, situation: Situation) -> Iterator[Notice]:
        yield from truncation_notices(self, situation, self.solved_hnc, "HNC", "Use tcphc-hnc")

    def validity(self, situation: Situation) -> Iterator[Notice]:
        yield from self.accuracy(situation)
        yield from self.beyond(situation, _CHECKED_TO, "these theories have been checked against simulation only")
        contact = np.mean(self.diameters(as_arrays(situation.values)))
        coupling = self.salt.z_cation * self.salt.z_anion * self.bjerrum_length / contact
        if coupling > _STRONGEST_COUPLING:
            yield Notice.of(
                "strong-coupling",
                f"A cation and an anion in contact attract with {coupling:.1f} kT, so many are paired. Even HNC is "
                "only approximate then, and the diameter has an error of theory that fitkit cannot estimate.",
            )
        if self.interchangeable() and situation.cannot_tell(self.interchangeable()):
            yield Notice.of(
                "not-assignable",
                "For a z:z salt, swapping the diameters changes nothing, so the data give only the smaller and the "
                "larger diameter: these cannot be assigned to the ions.",
                f"To assign them, fix one, as with {setting('d_anion')}.",
            )
