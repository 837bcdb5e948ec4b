"""The viscosity of a dilute Lennard-Jones gas."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data import units
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.mentions import mention
from fitkit.models.capabilities import FittedSets, RivalProperty, SeesAllSets
from fitkit.models.citations import HIRSCHFELDER, LENNARD_JONES
from fitkit.models.declaration import Example, Form, Parameter
from fitkit.models.fluids.gas import COLLISION_DIAMETER, WELL_DEPTH
from fitkit.models.fluids.pair_potential import cold_gas_notices
from fitkit.models.fluids.substance import SUBSTANCE_OPTIONS, PureFluid, different_fluids, molar_mass
from fitkit.models.guessing import scan_amplitudes, thinned
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics.constants import GAS_CONSTANT, PER_CUBIC_ANGSTROM
from fitkit.physics.fluids import viscosity
from fitkit.schema.common import Axis, Setting
from fitkit.schema.notice import Notice

# Above this ρσ³, collisions of three molecules add a few tenths of a per cent.
_DILUTE = 0.01
# No gas has more than this viscosity over √(MT), in µPa s, g/mol and K. Helium at 4000 K has 1.
_MOST_VISCOUS = 1.2


class LennardJonesViscosity(PureFluid, SeesAllSets, RivalProperty):
    """Viscosity of a dilute Lennard-Jones gas, by Chapman and Enskog's theory.

        η = (5/16) f √(mkT/π) / (σ² Ω(kT/ε))

    Ω is the collision integral, which is known for kT/ε from 0.3 to 400. f is the second-order
    correction, of up to 0.8 %. Most handbooks give parameters for order=1, where f = 1.

    The gas must be dilute, which means a few bar at most. The viscosity of a real gas gives different ε
    and σ than its B(T) does, and a joint fit with lj-virial shows by how much.
    """

    name = "lj-viscosity"
    citations = (HIRSCHFELDER, "Kim & Monroe, J. Comput. Phys. 273, 358 (2014)", f"{LENNARD_JONES}, for the potential")
    forms = (Form(("temperature",), "viscosity"),)
    options = (Option("order", "order of the kinetic theory", "2", choices=("1", "2")), *SUBSTANCE_OPTIONS)
    relative_noise = True
    failure = Notice("outside-validity", f"has kT/ε outside {viscosity.COLDEST:g} to {viscosity.HOTTEST:g}")
    example = Example({"temperature": np.geomspace(120, 900, 20)}, noise=0.02, settings={"fluid": "argon"})

    def __init__(self, settings: Mapping[str, Setting], inputs: tuple[Axis, ...], output: Axis) -> None:
        super().__init__(settings, inputs, output)
        if {"fluid", "molar_mass"} & self.settings.keys():  # Without them it can still describe itself.
            self.settings["molar_mass"] = self._molar_mass()

    def _molar_mass(self) -> Setting:
        return molar_mass(self.settings, "A gas's viscosity")

    def parameters(self) -> tuple[Parameter, ...]:
        return WELL_DEPTH, COLLISION_DIAMETER

    def function(self, x: Arrays, p: Arrays) -> Array:
        mass, second_order = float(self._molar_mass().value), self.setting("order") == "2"
        return viscosity.dilute_viscosity(x["temperature"], p["epsilon_k"], p["sigma"], mass, second_order=second_order)

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        data = thinned(data, 60)
        depths = np.array([fixed["epsilon_k"]]) if "epsilon_k" in fixed else np.geomspace(*WELL_DEPTH.span, 400)
        curves = self.function(data.x, {"epsilon_k": depths[:, None], "sigma": np.ones(1)})
        return [{"epsilon_k": depths[row], "sigma": factor**-0.5} for row, factor in scan_amplitudes(curves, data)]

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        """The highest density of the rows, from a column of densities or else of pressures."""
        mass = float(self._molar_mass().value)
        for name, unit in (("density", "mol/L"), ("density", "kg/m³"), ("pressure", "MPa")):
            if name not in dataset or not units.compatible(dataset.column(name).unit or "", unit):
                continue
            rows = dataset.keep(~dataset.gaps(dataset.column("viscosity")))
            thermal = GAS_CONSTANT * rows.in_unit("temperature", "K")
            density = rows.in_unit(name, unit) / {"mol/L": 1, "kg/m³": mass, "MPa": thermal}[unit]
            if np.isfinite(density).any():
                origin = f"column '{dataset.column(name).header}'"
                return {"highest_density": Setting(float(np.nanmax(density)), "mol/L", origin)}
        return {}

    def review(self, situation: Situation) -> Iterator[Notice]:
        temperature = situation.x["temperature"]
        yield from cold_gas_notices(temperature)
        if not situation.fit:
            return
        per_mole = PER_CUBIC_ANGSTROM * situation.values["sigma"] ** 3
        if self._is_liquid(temperature, situation.fit.y):
            yield Notice.of(
                "outside-validity",
                "These viscosities are too large for a dilute gas, or fall as it warms, as a liquid's do. The theory "
                "is for a dilute gas.",
                "Check their unit, and fit only the gas at a few bar or less.",
            )
        elif (crowding := (self.setting("highest_density") or 0) * per_mole) > _DILUTE:
            pressure = _DILUTE / per_mole * GAS_CONSTANT * temperature.min()
            yield Notice.of(
                "outside-validity",
                f"The theory is for a dilute gas, with ρσ³ below {_DILUTE:g}, and these data reach {crowding:.2g}.",
                f"Use {mention('ranges')} to keep below about {pressure:.2g} MPa, or "
                f"{_DILUTE / per_mole * self.setting('molar_mass'):.2g} kg/m³.",
            )

    def _is_liquid(self, temperature: Array, measured: Array) -> bool:
        typical = np.median(measured / np.sqrt(self.setting("molar_mass") * temperature))
        falls = np.ptp(temperature) > 0.05 * temperature.min() and np.polyfit(temperature, measured, 1)[0] < 0
        return bool(falls or typical > _MOST_VISCOUS)

    def review_together(self, sets: FittedSets) -> Iterable[Notice]:
        return different_fluids([model for model, _ in sets])

    def notes(self) -> tuple[str, ...]:
        return ("ε and σ are effective values for viscosity at these temperatures, and differ from those of B(T).",)
