"""The base class of the real gases. It corrects for adsorption on the vessel's walls and for an impurity."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from scipy import constants

from fitkit.arrays import Array, Arrays, Values
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.citations import DUDCHIK_KULESHOV
from fitkit.models.declaration import Parameter
from fitkit.models.fluids.substance import SUBSTANCE_OPTIONS, PureFluid, molar_mass
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.fluids import walls
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

VESSEL_OPTIONS = (
    *SUBSTANCE_OPTIONS,
    Option(
        "wall",
        "adsorption on the walls: constant adds the parameter wall_t, and heat adds adsorption_heat",
        choices=("off", "constant", "heat"),
        implied=(("wall_t", "constant"), ("adsorption_heat", "heat")),
    ),
    Option("vessel_volume", "volume of the vessel, for wall=heat", unit="cm³"),
    Option(
        "impurity",
        "whether there is an impurity; on adds the parameter impurity_fraction",
        choices=("off", "on"),
        implied=(("impurity_fraction", "on"),),
    ),
    Option("impurity_molar_mass", "molar mass of the impurity, for wall=heat or densities by mass", unit="g/mol"),
    Option("impurity_heat", "heat of adsorption of the impurity, for wall=heat", unit="kJ/mol"),
)
GAS_OPTIONS = (
    *VESSEL_OPTIONS,
    Option("impurity_energy_ratio", "ratio of the impurity's ε, or critical temperature, to the gas's", unit=""),
    Option("impurity_size_ratio", "ratio of the impurity's σ, or cube root of critical volume, to the gas's", unit=""),
)
WELL_DEPTH = Parameter("epsilon_k", "well depth ε/k", "K", typical=120, span=(1, 5000))
COLLISION_DIAMETER = Parameter("sigma", "distance σ at which the potential is zero", "Å", typical=3.4, span=(1, 30))

_WALL = {
    "constant": Parameter(
        "wall_t", "amount on the walls over that in the gas", "", 0.001, (0, 1), positive=False, confined=True
    ),
    "heat": Parameter("adsorption_heat", "heat of adsorption", "kJ/mol", 15, (0, 150), positive=False, confined=True),
}
_IMPURITY = Parameter(
    "impurity_fraction", "mole fraction of the impurity", "", 0.01, (0, 0.5), positive=False, confined=True
)


class Gas(PureFluid):
    """A subclass gives `gas_parameters`."""

    options: tuple[Option, ...] = GAS_OPTIONS
    impurity_needs = ("impurity_energy_ratio", "impurity_size_ratio")

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        self._wall, self.impure, self._used = None, False, {"fluid"}
        if not self.takes_corrections():
            return
        self._wall = _WALL.get(self.setting("wall"))
        self.impure = self.setting("impurity") == "on"
        self._used |= {"wall", "impurity"}
        if self.impure:
            self.require("An impurity", *self.impurity_needs)
        if self.setting("wall") == "heat":
            self.require_molar_masses("wall=heat")
            needed = ["vessel_volume"]
            if self.impure:
                needed.append("impurity_heat")
            self.require("wall=heat", *needed)
        if self._wall or self.impure:
            self.citations = (*self.citations, DUDCHIK_KULESHOV)

    def takes_corrections(self) -> bool:
        return True

    def require(self, purpose: str, *names: str) -> None:
        """Mark these options as used, and refuse to go on without them."""
        self._used.update(names)
        if missing := [name for name in names if name not in self.settings]:
            cure = f"Add {' and '.join(setting(name) for name in missing)}."
            raise InputError(f"{purpose} needs more settings.", cure, code="missing-value")

    def require_molar_masses(self, purpose: str) -> None:
        self.settings["molar_mass"] = molar_mass(self.settings, purpose)
        if self.impure:
            self.require(f"With an impurity, {purpose.lower()}", "impurity_molar_mass")

    def idle_options(self) -> set[str]:
        conditional = {option.name for option in GAS_OPTIONS} | set(self.impurity_needs)
        return conditional - self._used - {"molar_mass"}

    def gas_parameters(self) -> tuple[Parameter, ...]:
        raise NotImplementedError

    def parameters(self) -> tuple[Parameter, ...]:
        found = list(self.gas_parameters())
        if self._wall:
            found.append(self._wall)
        if self.impure:
            found.append(_IMPURITY)
        return tuple(found)

    def notices(self, situation: Situation) -> list[Notice]:
        found = super().notices(situation)
        if fitted := situation.fitted & {parameter.name for parameter in (*_WALL.values(), _IMPURITY)}:
            cause = (
                f"A fitted {' or '.join(sorted(fitted))} also takes up the model's own error, so it is no evidence of "
                "adsorption or of an impurity."
            )
            found.append(Notice.of("theory-error", cause, "Check it against the vessel, or an analysis of the gas."))
        return found

    def uncorrected(self) -> Self | None:
        if not (self._wall or self.impure):
            return None
        pure = {name: each for name, each in self.settings.items() if name not in ("wall", "impurity")}
        return type(self)(pure, self.inputs, self.output)

    def slight_corrections(self, temperature: Array) -> Values:
        """Return starts for the corrections, so small that they disturb the gas by a thousandth at most."""
        starts = {"wall_t": 0.001, "impurity_fraction": 0.001}
        if self.setting("wall") == "heat":
            coldest = temperature.min()
            without_heat = walls.adsorption_parameter(
                coldest, 0, self.setting("molar_mass"), self.setting("vessel_volume")
            )
            starts["adsorption_heat"] = float(constants.R / 1000 * coldest * np.log(0.001 / without_heat))
        return {parameter.name: starts[parameter.name] for parameter in self.parameters() if parameter.name in starts}

    def in_vessel(self, temperature: Array, p: Arrays) -> tuple[Any, Any]:
        """Return the impurity's mole fraction in the gas, and t, the amount on the walls over that in the gas."""
        dosed = p.get("impurity_fraction", 0.0)
        if self.setting("wall") != "heat":
            return dosed, p.get("wall_t", 0.0)
        vessel = self.setting("vessel_volume")
        main = walls.adsorption_parameter(temperature, p["adsorption_heat"], self.setting("molar_mass"), vessel)
        if not self.impure:
            return 0.0, main
        other = walls.adsorption_parameter(
            temperature, self.setting("impurity_heat"), self.setting("impurity_molar_mass"), vessel
        )
        (_, fraction), t = walls.adsorbed_mixture((1 - dosed, dosed), (main, other))
        return fraction, t

    def pair_ratios(self) -> list[tuple[float, float]]:
        """Return the energy and volume of a gas–impurity pair, and then of an impurity pair, over the gas's own.

        The mixed pair follows Lorentz and Berthelot's rules.
        """
        energy, size = self.setting("impurity_energy_ratio"), self.setting("impurity_size_ratio")
        return [(energy**0.5, ((1 + size) / 2) ** 3), (energy, size**3)]
