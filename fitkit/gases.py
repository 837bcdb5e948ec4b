"""González Calvet's corresponding states, and Dudchik and Kuleshov's corrections for walls and impurities.

Temperatures are in K, heats in kJ/mol, molar masses in g/mol, vessels in cm³, molar volumes and virial
coefficients in cm³/mol, and distances in Å. t is the amount on the walls over the amount in the gas.
"""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

import numpy as np

from fitkit.errors import InputError
from fitkit.physics.fluids import soft_sphere, walls

__all__ = [
    "adsorbed_mixture",
    "adsorption_parameter",
    "characteristic_distance",
    "corrected_virial",
    "cross_virial",
    "from_critical_constants",
    "pure_virial",
    "reduced_z",
    "rough_well_depth",
]

_Arguments = ParamSpec("_Arguments")
_Value = TypeVar("_Value")
_RANGES = {
    **dict.fromkeys(("temperature", "volume", "molar_mass", "vessel", "boyle"), (1e-300, np.inf, "positive")),
    **dict.fromkeys(("t", "pressure"), (0, np.inf, "zero or more")),
    "fraction": (0, 1, "from 0 to 1"),
    "heat": (0, 1000, "from 0 to 1000, in kJ/mol"),
}


def _checked(function: Callable[_Arguments, _Value]) -> Callable[_Arguments, _Value]:
    @functools.wraps(function)
    def checking(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Value:
        for name, value in inspect.signature(function).bind(*args, **kwargs).arguments.items():
            if name in _RANGES and value is not None:
                low, high, words = _RANGES[name]
                if not np.all(np.greater_equal(value, low) & np.less_equal(value, high)):
                    raise InputError(f"{name} must be {words}.", "Correct it.", code="bad-value", field=name)
        return function(*args, **kwargs)

    return checking


from_critical_constants = _checked(soft_sphere.from_critical_constants)
reduced_z = _checked(soft_sphere.reduced_z)
adsorption_parameter = _checked(walls.adsorption_parameter)
adsorbed_mixture = walls.adsorbed_mixture
corrected_virial = _checked(walls.corrected_virial)
pure_virial = _checked(walls.pure_virial)
cross_virial = _checked(walls.cross_virial)
characteristic_distance = _checked(walls.characteristic_distance)
rough_well_depth = _checked(walls.rough_well_depth)
