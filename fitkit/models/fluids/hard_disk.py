"""The equations of state of hard disks."""

import numpy as np
from scipy import constants

from fitkit.arrays import Array, Arrays
from fitkit.models.citations import CLISBY_MCCOY, GONZALEZ_CALVET
from fitkit.models.declaration import Example, Form
from fitkit.models.fluids.hard_body import FREE_AREA_EQUATION, OUTPUTS, REDUCED_FORMS, HardBody, all_works
from fitkit.models.options import Option
from fitkit.physics.fluids import hard_bodies
from fitkit.physics.fluids.equation import FluidIsotherm

_PER_SQUARE_ANGSTROM = constants.Avogadro * 1e-26
_SOURCES = {
    "henderson": ("Henderson, Mol. Phys. 30, 971 (1975)",),
    "scaled-particle": ("Helfand, Frisch & Lebowitz, J. Chem. Phys. 34, 1037 (1961)",),
    **dict.fromkeys(
        (name for name in hard_bodies.DISKS if name.startswith("kolafa-rottner")),
        ("Kolafa & Rottner, Mol. Phys. 104, 3435 (2006)",),
    ),
    "virial": (CLISBY_MCCOY,),
    **dict.fromkeys(("quadratic", "cubic", "power-law"), (GONZALEZ_CALVET,)),
}


class HardDisk(HardBody):
    """Hard disks, by scaled-particle theory, Henderson's equation and others.

        Z = (1 + ϕ²/8)/(1 − ϕ)²  (Henderson),    ϕ = πρσ²/4

    ϕ is the packing fraction, and σ is the diameter. A fit against the packing fraction has no
    parameter σ. The option eos chooses the equation:

    - scaled-particle is Henderson's equation without the term ϕ²/8.
    - virial is the sum of ten terms of the virial series.
    - kolafa-rottner is the most accurate. It is a fit to simulations up to ρσ² = 0.90, and its two
      variants are fits up to 0.89 and 0.88.
    - quadratic, cubic and power-law come from González Calvet's free-area functions. They end where the
      free area vanishes, at or below ϕ = 0.5. power-law adds the parameter `exponent`.
    """

    name = "hard-disk"
    sources = _SOURCES
    citations = all_works(_SOURCES)
    forms = (*(Form(("surface_density",), output) for output in OUTPUTS), *REDUCED_FORMS)
    options = (
        Option(
            "eos",
            "equation of state",
            "henderson",
            choices=(*hard_bodies.DISKS, "power-law"),
            implied=(("exponent", "power-law"),),
        ),
        FREE_AREA_EQUATION,
    )
    example = Example({"surface_density": np.linspace(0.5, 9, 12)}, noise=0.003)
    dimension = 2
    accurate = hard_bodies.DISKS["kolafa-rottner"]

    def named_equation(self, name: str, p: Arrays) -> FluidIsotherm:
        return hard_bodies.DISKS[name]

    def packing_per_density(self, p: Arrays) -> Array:
        return np.asarray(np.pi / 4 * _PER_SQUARE_ANGSTROM * p["sigma"] ** 2)
