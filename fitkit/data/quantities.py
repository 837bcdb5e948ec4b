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


_ACTIVITY = ("gammapm", "gamma±", "γ", "γ±", "γpm", "activitycoefficient", "meanactivitycoefficient")
_ACTIVITY_HEADERS = ("gamma", "gammapmmolal", "meanionicactivitycoefficient", *_ACTIVITY)

QUANTITIES = {
    quantity.name: quantity
    for quantity in (
        Quantity("temperature", "temperature", "K", ("t", "temp"), "positive", usual=1e5),
        Quantity(
            "pressure", "pressure", "MPa",
            ("p", "press", "pp0", "ppo", "relativepressure", "absolutepressure", "equilibriumpressure", "peq"),
            "non-negative", ("",), usual=2e4,
        ),
        Quantity(
            "density", "density", "mol/L", ("rho", "ρ", "massdensity", "amountdensity", "molardensity"),
            "non-negative", ("kg/m³",), usual=300,
        ),
        Quantity("molar_volume", "volume", "cm³/mol", ("v", "vm", "volume", "specificvolume"), "positive", ("L/kg",)),
        Quantity("surface_density", "surface density", "µmol/m²", (), "non-negative"),
        Quantity("chemical_potential", "residual chemical potential over RT", "", ("muex", "mures")),
        Quantity("residual_helmholtz", "residual Helmholtz energy over RT", ""),
        Quantity(
            "third_virial", "third virial coefficient C", "cm⁶/mol²",
            ("b3", "thirdvirialcoefficient", "3rdvirialcoefficient"),
        ),
        Quantity("virial_order", "order n", "", (), "positive"),
        Quantity("virial_coefficient", "reduced virial coefficient", ""),
        Quantity("z", "compressibility factor Z", "", ("compressibilityfactor", "pvrt", "pvnrt", "pvmrt")),
        Quantity(
            "second_virial", "second virial coefficient B", "cm³/mol",
            ("b", "b2", "secondvirialcoefficient", "2ndvirialcoefficient"), usual=2e5,
        ),
        Quantity("packing_fraction", "packing fraction", "", ("eta", "η"), "non-negative"),
        Quantity("free_area", "free area f", "", ("freevolume", "availablesurface"), "non-negative"),
        Quantity("molality", "molality", "mol/kg", ("m", "b"), "non-negative", usual=100),
        Quantity(
            "concentration", "concentration", "mol/L", ("c", "ce", "ceq", "conc", "molarity"), "non-negative",
            ("g/L", ""), usual=60,
        ),
        Quantity("gamma", "mean activity coefficient γ±", "", _ACTIVITY_HEADERS, "positive"),
        Quantity("ln_gamma", "ln γ±", "", tuple(f"ln{header}" for header in _ACTIVITY_HEADERS)),
        Quantity("osmotic", "osmotic coefficient φ", "", ("phi", "φ", "osmoticcoefficient"), usual=10),
        Quantity("emf", "cell voltage", "V", ("cellvoltage", "cellpotential", "ecell", "e"), usual=6),
        Quantity(
            "loading", "loading", None, ("q", "qe", "uptake", "amountadsorbed", "adsorbedamount", "quantityadsorbed"),
        ),
        Quantity("coverage", "coverage θ", "", ("theta", "θ")),
        Quantity("surface_tension", "surface tension", "mN/m", ("gamma", "γ", "tension"), "positive", usual=3000),
        Quantity("potential", "potential", "V", ("eminusepzc", "eepzc", "e", "ewe", "electrodepotential"), usual=10),
        Quantity("charge", "charge density", "C/m²", ("chargedensity", "metalcharge", "surfacecharge", "q")),
        Quantity("adsorbed_charge", "adsorbed charge density", "C/m²", ("specificallyadsorbedcharge",)),
        Quantity("high_frequency_capacity", "high-frequency capacity", "F/m²", ("chf", "capacityhf")),
        Quantity(
            "capacity", "capacity", "F/m²",
            ("c", "capacitance", "cd", "cdl", "differentialcapacity", "differentialcapacitance"), other_units=("F",),
        ),
        Quantity("frequency", "frequency", "Hz", ("freq",), "non-negative"),
    )
}  # fmt: skip
BUILT_IN = frozenset(QUANTITIES)
"""Users' models may add further quantities to QUANTITIES."""
# An experimenter sets these quantities, and measures the others.
CONTROLLED = frozenset(("temperature", "pressure", "molality", "concentration", "potential", "packing_fraction"))


def quantity_named(name: str) -> Quantity:
    """A name that is not known stands for the column of that name, in whatever unit it is written."""
    return QUANTITIES.get(name) or Quantity(name, name, None)
