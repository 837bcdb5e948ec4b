"""The physical quantities that a column can hold."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True)
class Quantity:
    """A physical quantity that a column can hold, such as `Quantity("viscosity", "viscosity η", "µPa s", ("eta",))`."""

    name: str
    label: str
    """What an axis of a plot calls it."""
    unit: str | None
    """The unit of a bare number and of a model's arguments. If it is None, any unit is taken and kept as it is."""
    aliases: tuple[str, ...] = ()
    """Other headers for it, in lower case without separators. If two quantities share one, the unit decides."""
    sign: Literal["any", "positive", "non-negative"] = "any"
    other_units: tuple[str, ...] = ()
    """Units of other dimensions that it is also stated in."""
    usual: float = np.inf
    """The largest plausible magnitude, in `unit`. A larger one is more likely a slip in the unit."""

    def impossible(self, values: ArrayLike) -> NDArray[np.bool_]:
        """Which values, in this quantity's own unit, cannot occur."""
        numbers = np.asarray(values)
        if self.sign == "any":
            return np.zeros(numbers.shape, dtype=bool)
        return numbers <= 0 if self.sign == "positive" else numbers < 0


# Their other headers are in words.toml.
QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("temperature", "temperature", "K", sign="positive", usual=1e5),
        Quantity("pressure", "pressure", "MPa", sign="non-negative", other_units=("",), usual=2e4),
        Quantity("density", "density", "mol/L", sign="non-negative", other_units=("kg/m³",), usual=300),
        Quantity("molar_volume", "volume", "cm³/mol", sign="positive", other_units=("L/kg",)),
        Quantity("surface_density", "surface density", "µmol/m²", sign="non-negative"),
        Quantity("chemical_potential", "residual chemical potential over RT", ""),
        Quantity("residual_helmholtz", "residual Helmholtz energy over RT", ""),
        Quantity("third_virial", "third virial coefficient C", "cm⁶/mol²"),
        Quantity("virial_order", "order n", "", sign="positive"),
        Quantity("virial_coefficient", "reduced virial coefficient", ""),
        Quantity("z", "compressibility factor Z", ""),
        Quantity("second_virial", "second virial coefficient B", "cm³/mol", usual=2e5),
        Quantity("packing_fraction", "packing fraction", "", sign="non-negative"),
        Quantity("free_area", "free area f", "", sign="non-negative"),
        Quantity("molality", "molality", "mol/kg", sign="non-negative", usual=100),
        Quantity("concentration", "concentration", "mol/L", sign="non-negative", other_units=("g/L", ""), usual=60),
        Quantity("gamma", "mean activity coefficient γ±", "", sign="positive"),
        Quantity("ln_gamma", "ln γ±", ""),
        Quantity("osmotic", "osmotic coefficient φ", "", usual=10),
        Quantity("emf", "cell voltage", "V", usual=6),
        Quantity("loading", "loading", None),
        Quantity("coverage", "coverage θ", ""),
        Quantity("surface_tension", "surface tension", "mN/m", sign="positive", usual=3000),
        Quantity("potential", "potential", "V", usual=10),
        Quantity("charge", "charge density", "C/m²"),
        Quantity("adsorbed_charge", "adsorbed charge density", "C/m²"),
        Quantity("high_frequency_capacity", "high-frequency capacity", "F/m²"),
        Quantity("capacity", "capacity", "F/m²", other_units=("F",)),
        Quantity("frequency", "frequency", "Hz", sign="non-negative"),
    )
}
BUILT_IN = frozenset(QUANTITIES)
"""Users' models may add further quantities to QUANTITIES."""
# An experimenter sets these quantities, and measures the others.
CONTROLLED = frozenset(("temperature", "pressure", "molality", "concentration", "potential", "packing_fraction"))


def quantity_named(name: str) -> Quantity:
    """A name that is not known stands for the column of that name, in whatever unit it is written."""
    return QUANTITIES.get(name) or Quantity(name, name, None)
