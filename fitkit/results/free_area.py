"""A free-area function, as users hold it."""

import numbers
import os

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array
from fitkit.errors import InputError
from fitkit.physics import free_area as physics
from fitkit.physics.fluids.hard_bodies import from_free_area
from fitkit.physics.isotherms import Layer
from fitkit.simulation.library import check_order, find_free_area

_HIGHEST_ORDER = 30


class FreeArea:
    """The function f(ϕ): the share of space that is open to one more particle at the packing fraction ϕ.

        f = fitkit.free_area("rsa")
        print(f([0.1, 0.3]))

    In its methods, `interaction` is Frumkin's B, and `activity` is the affinity times the pressure. The coverage θ is
    the packing fraction over that of close packing.
    """

    def __init__(self, function: physics.FreeArea) -> None:
        self._function = function

    @property
    def dim(self) -> int:
        """The number of dimensions, which is 2 for disks and 3 for spheres."""
        return self._function.dimension

    @property
    def end(self) -> float:
        """The packing fraction from which f is zero."""
        return float(self._function.end)

    @property
    def supported(self) -> float:
        """The packing fraction beyond which f is an extrapolation."""
        return min(self._function.supported, self.end)

    def __call__(self, packing_fraction: ArrayLike) -> Array:
        return self._function(_packing_fractions(packing_fraction))

    def z(self, packing_fraction: ArrayLike, interaction: float = 0.0) -> Array:
        """Return the compressibility factor Z, which is NaN from `end` on."""
        packing = _packing_fractions(packing_fraction)
        attraction = _finite(interaction) * packing / (2 * physics.CLOSE_PACKING[self.dim])
        return np.asarray(from_free_area(self._function).z(packing) - attraction)

    def coverage(self, activity: ArrayLike, interaction: float = 0.0) -> Array:
        """Return the isotherm: the coverage θ at each activity, on the stable branch."""
        return Layer(self._function, _finite(interaction)).coverage(_activities(activity))

    def surface_pressure(self, activity: ArrayLike, interaction: float = 0.0) -> Array:
        """Return θZ at each activity. Multiply it by RT and the close-packed amount per area to get the pressure."""
        return Layer(self._function, _finite(interaction)).pressure(_activities(activity))

    def virial_coefficients(self, highest: int) -> dict[int, float]:
        """Return a dict from n to B_n, the coefficient of ϕ^(n−1) in Z, up to the order `highest`.

        A simulated function has only the coefficients that are known exactly.
        """
        if not isinstance(highest, numbers.Integral) or not 2 <= highest <= _HIGHEST_ORDER:
            cure = f"Give a whole number from 2 to {_HIGHEST_ORDER}."
            raise InputError(f"The highest order cannot be {highest}.", cure, code="bad-value", field="highest")
        check_order(self._function, highest)
        return dict(enumerate(map(float, from_free_area(self._function).virial_coefficients(int(highest))), 2))

    def __repr__(self) -> str:
        return f"<FreeArea in {self.dim} dimensions, ending at a packing fraction of {self.end:.5g}>"


def free_area(name: str | os.PathLike[str], dim: int | None = None) -> FreeArea:
    """Get a free-area function by its name, or from the folder of a saved simulation.

    Args:
        name: `langmuir`, `quadratic`, `cubic`, `power`, `virial`, `rsa` or `equilibrium`, or a simulation's folder.
        dim: 2 for disks or 3 for spheres. A name means disks by default.
    """
    if dim not in (None, 2, 3):
        cure = "Give 2 for disks or 3 for spheres."
        raise InputError(f"dim={dim!r} is not a choice.", cure, code="bad-value", field="dim")
    text = str(os.path.abspath(name) if isinstance(name, os.PathLike) else name)
    return FreeArea(find_free_area(text, dim and int(dim))[0])


def _packing_fractions(values: ArrayLike) -> Array:
    return _non_negative(values, "A packing fraction", "packing_fraction")


def _activities(values: ArrayLike) -> Array:
    return _non_negative(values, "An activity", "activity")


def _non_negative(values: ArrayLike, what: str, field: str) -> Array:
    try:
        amounts = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        amounts = np.array(np.nan)
    if not (np.isfinite(amounts) & (amounts >= 0)).all():
        raise InputError(f"{what} must be a finite number, 0 or more.", "Correct it.", code="bad-value", field=field)
    return amounts


def _finite(interaction: float) -> float:
    if not isinstance(interaction, numbers.Real) or not np.isfinite(float(interaction)):
        cause = f"interaction={interaction!r} is not a number."
        raise InputError(cause, "Give one.", code="bad-value", field="interaction")
    return float(interaction)
