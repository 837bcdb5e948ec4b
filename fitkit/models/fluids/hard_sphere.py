"""The equations of state of hard spheres, pure or mixed."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data import units
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.citations import CARNAHAN_STARLING, CLISBY_MCCOY, GONZALEZ_CALVET, KOLAFA_LABIK_MALIJEVSKY, SANTOS
from fitkit.models.declaration import Example, Form, Parameter
from fitkit.models.fluids.hard_body import FREE_AREA_EQUATION, REDUCED_FORMS, HardBody, all_works
from fitkit.models.fluids.pvt import STATE_FORMS, TEMPERATURE, Fluid
from fitkit.models.fluids.substance import SUBSTANCE_OPTIONS
from fitkit.models.options import Option
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import hard_bodies
from fitkit.physics.fluids.equation import FluidIsotherm
from fitkit.schema.common import Axis, Setting

_FOR_MIXTURES = (*hard_bodies.ROUTES, "mu-c")
_WEIGHT = Parameter("weight", "weight of the chemical-potential route", "", 0.4, (-5, 5), positive=False)
_PERCUS_YEVICK = ("Percus & Yevick, Phys. Rev. 110, 1 (1958)", "Wertheim, Phys. Rev. Lett. 10, 321 (1963)", SANTOS)
_BMCSL = (
    CARNAHAN_STARLING,
    "Boublík, J. Chem. Phys. 53, 471 (1970), for mixtures",
    "Mansoori, Carnahan, Starling & Leland, J. Chem. Phys. 54, 1523 (1971), for mixtures",
)
_SOURCES = {
    "carnahan-starling": (CARNAHAN_STARLING,),
    "bmcsl": _BMCSL,
    **dict.fromkeys(("py-virial", "py-compressibility", "py-mu", "mu-c", "mu-c-1", "mu-c-2"), _PERCUS_YEVICK),
    **dict.fromkeys(("power-law", "exponential"), (GONZALEZ_CALVET,)),
    "virial": (CLISBY_MCCOY,),
    "kolafa": (KOLAFA_LABIK_MALIJEVSKY,),
    "pieprzyk": ("Pieprzyk et al., PCCP 21, 6886 (2019)",),
}


def _positive_numbers(option: str, text: str) -> list[float]:
    place = setting(option, text)
    numbers = [units.parse_amount(part, "", place) for part in text.split(",")]
    if min(numbers) <= 0:
        raise InputError(f"{place}: {option} must be positive.", "Correct them.", code="bad-value")
    return numbers


class HardSphere(HardBody, Fluid):
    """Hard spheres, pure or mixed, by any of a dozen equations of state.

        Z = (1 + η + η² − η³)/(1 − η)³  (Carnahan and Starling),    η = πρσ³/6

    η is the packing fraction, and σ is the diameter. A fit against the packing fraction has no
    parameter σ. The fluid freezes at η = 0.494. The option eos chooses the equation:

    - py-virial, py-compressibility and py-mu are the three routes of Percus and Yevick's theory.
    - mu-c-1, mu-c-2 and mu-c mix the chemical-potential route with the compressibility route. The
      weight of the first is 2/5 in mu-c-1, 7/18 in mu-c-2, and the parameter `weight` in mu-c.
    - power-law and exponential are González Calvet's. power-law adds the parameter `exponent`.
    - virial is the sum of ten terms of the virial series.
    - kolafa and pieprzyk are fits to simulations, and are the most accurate.

    The py- and mu-c equations also describe mixtures, and so does carnahan-starling, which then becomes
    the BMCSL equation. In a mixture, σ is the unit of `sizes`, or else the mean diameter.
    """

    name = "hard-sphere"
    sources = _SOURCES
    citations = all_works(_SOURCES)
    forms = (*dict.fromkeys([Form(("density",), "z"), *REDUCED_FORMS, *STATE_FORMS]),)
    options = (
        Option(
            "eos",
            "equation of state",
            "carnahan-starling",
            choices=(*_FOR_MIXTURES, "power-law", *hard_bodies.SPHERES),
            implied=(("weight", "mu-c"), ("exponent", "power-law")),
        ),
        FREE_AREA_EQUATION,
        Option(
            "sizes", "diameters of a mixture in units of σ, such as 1,0.5", check=partial(_positive_numbers, "sizes")
        ),
        Option(
            "fractions", "mole fractions of a mixture, such as 0.3,0.7", check=partial(_positive_numbers, "fractions")
        ),
        Option("polydispersity", "the relative standard deviation of a Schulz distribution of sizes", unit=""),
        TEMPERATURE,
        *SUBSTANCE_OPTIONS,
    )
    example = Example({"density": np.linspace(1, 20, 12)}, noise=0.003)
    dimension = 3
    accurate = hard_bodies.SPHERES["kolafa"]
    athermal = True

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self._moments = self._size_moments()
        if self.is_mixture() and self.setting("eos") not in _FOR_MIXTURES:
            chosen = setting("free_area", self.chosen.name) if self.chosen else setting("eos", self.setting("eos"))
            cure = f"Choose eos from: {', '.join(_FOR_MIXTURES)}."
            raise InputError(f"{chosen} is for one size.", cure, code="conflict")
        if self.is_mixture() and self.setting("eos") == "carnahan-starling":
            self.citations = _BMCSL

    def _size_moments(self) -> hard_bodies.Moments:
        spread = self.setting("polydispersity")
        sizes, fractions = self._listed("sizes"), self._listed("fractions")
        if not sizes and not fractions:
            return hard_bodies.schulz_moments(spread or 0)
        if spread or len(sizes) != len(fractions):
            cause = "A mixture takes as many fractions as sizes, or else a polydispersity."
            raise InputError(cause, "Correct them.", code="conflict", field="settings")
        return hard_bodies.moments_of(sizes, fractions)

    def _listed(self, option: str) -> list[float]:
        text = self.setting(option)
        return _positive_numbers(option, text) if text else []

    def parameters(self) -> tuple[Parameter, ...]:
        if self.setting("eos") == "mu-c":
            return (*super().parameters(), _WEIGHT)
        return super().parameters()

    def is_mixture(self) -> bool:
        return bool(self.setting("sizes") or self.setting("polydispersity"))

    def named_equation(self, name: str, p: Arrays) -> FluidIsotherm:
        if name in hard_bodies.SPHERES:
            return hard_bodies.SPHERES[name]
        shares = (0, p["weight"]) if name == "mu-c" else hard_bodies.ROUTES[name]
        return hard_bodies.percus_yevick(shares, self._moments)

    def packing_per_density(self, p: Arrays) -> Array:
        return np.asarray(np.pi / 6 * PER_CUBIC_ANGSTROM * self._moments.third * p["sigma"] ** 3)

    def isotherm(self, temperature: Array, p: Arrays) -> FluidIsotherm:
        return self.equation(p).scaled(self.packing_per_density(p))

    def function(self, x: Arrays, p: Arrays) -> Array:
        return HardBody.function(self, x, p) if self.reduced else Fluid.function(self, x, p)

    def densities(self, x: Arrays, y: Array, p: Arrays) -> Array:
        states = self.states(x, y, p)
        return np.full(y.shape, np.nan) if states is None else states[1]
