"""The conditions of a salt solution: its salt, temperature, solvent and molar volume."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

from fitkit.data.dataset import Dataset
from fitkit.data.salts import parse_salt
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.electrolytes import molar_volumes
from fitkit.models.options import Option
from fitkit.physics.electrolytes import moller, solvent
from fitkit.physics.electrolytes.scales import Volumes
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

SOLUTION_OPTIONS = (
    Option("salt", "the salt's formula, or its valences such as 2:1", "1:1", check=parse_salt, from_column=True),
    Option("temperature", "temperature of the solution", 298.15, unit="K", from_column=True, spread=1.0),
    Option("permittivity", "relative permittivity of the solvent, in place of water's", unit=""),
    Option("bjerrum_length", "Bjerrum length, in place of the value from the permittivity", unit="Å"),
    Option("solvent_density", "density of the solvent, in place of water's", unit="kg/L"),
)
CONVERSION_OPTIONS = (
    Option(
        "conversion",
        "whether the molal and molar scales are converted with the molar volume",
        "on",
        choices=("on", "off"),
    ),
    Option(
        "molar_volume",
        "molar volume of the salt, in place of a density column or fitkit's value",
        unit="cm³/mol",
        signed=True,
    ),
    Option("molar_volume_slope", "slope of the apparent molar volume against √(mol/kg)", unit="cm³/mol", signed=True),
    Option("molar_mass", "molar mass of the salt, for a density column if there is no formula", unit="g/mol"),
)
# A solvent whose stated properties are this near to water's is water.
_LIKE_WATER = 0.03
_DENSEST_SOLVENT = 5.0


class SaltSolution:
    """Water's properties are looked up only if they are needed, so another solvent may be at any temperature."""

    def __init__(self, settings: Mapping[str, Setting]) -> None:
        self._settings = settings
        self.named = parse_salt(self._value("salt"))
        self.salt = self.named.valences
        self.temperature: float = self._value("temperature")
        if "permittivity" in settings and "bjerrum_length" in settings:
            cause = "permittivity and bjerrum_length each fix the other."
            raise InputError(cause, "Keep one.", code="conflict", field="settings")
        if (self._value("permittivity") or 1) < 1:
            cure = "Give the relative one, which is 78.4 for water."
            raise InputError("permittivity is below 1.", cure, code="bad-value", field="settings")
        if (self._value("solvent_density") or 0) > _DENSEST_SOLVENT:
            cure = f"Add its unit, as in {setting('solvent_density', '786kg/m3')}."
            raise InputError("solvent_density is too high for kg/L.", cure, code="bad-value")

    def _value(self, name: str) -> Any:
        return self._settings[name].value if name in self._settings else None

    @property
    def _water_is_liquid(self) -> bool:
        return solvent.WATER_RANGE[0] <= self.temperature <= solvent.WATER_RANGE[1]

    def _water_temperature(self, instead: str) -> float:
        """Return the temperature if water's properties are known there. `instead` is the option that replaces them."""
        if not self._water_is_liquid:
            further = f" Only Pitzer's equations, against molality, go on to {moller.RANGE[1]} K."
            raise InputError(
                f"fitkit knows water from {solvent.WATER_RANGE[0]} to {solvent.WATER_RANGE[1]} K, not at "
                f"{self.temperature:g} K.{further if self.is_hot_water else ''}",
                f"Add the unit if that is not kelvin, or give {setting(instead)}.",
                code="bad-value",
            )
        return self.temperature

    @cached_property
    def bjerrum_length(self) -> float:
        if length := self._value("bjerrum_length"):
            return float(length)
        permittivity = self._value("permittivity")
        if not permittivity:
            permittivity = solvent.water_permittivity(self._water_temperature("permittivity"))
        return float(solvent.bjerrum_length(self.temperature, permittivity))

    @cached_property
    def solvent_density(self) -> float:
        return self._value("solvent_density") or solvent.water_density(self._water_temperature("solvent_density"))

    @property
    def _is_described(self) -> bool:
        return bool(self._settings.keys() & {"permittivity", "bjerrum_length", "solvent_density"})

    @property
    def is_hot_water(self) -> bool:
        """Whether it is water at a temperature where only A_φ is known, and not the permittivity and density apart."""
        return not self._is_described and solvent.WATER_RANGE[1] < self.temperature <= moller.RANGE[1]

    @cached_property
    def a_phi(self) -> float:
        if self.is_hot_water:
            return float(moller.a_phi(self.temperature))
        return float(solvent.a_phi(self.bjerrum_length, self.solvent_density))

    @property
    def is_water(self) -> bool:
        if not self._water_is_liquid:
            return not self._is_described
        length = solvent.bjerrum_length(self.temperature, solvent.water_permittivity(self.temperature))
        ratios = self.bjerrum_length / length, self.solvent_density / solvent.water_density(self.temperature)
        return all(abs(ratio - 1) < _LIKE_WATER for ratio in ratios)

    def unit_kappa(self, scale: str) -> float:
        """Return κ at an ionic strength of 1 mol/kg if `scale` is molality, and otherwise at 1 mol/L."""
        per_litre = self.solvent_density if scale == "molality" else 1.0
        return float(self.salt.kappa(per_litre / self.salt.ionic_strength(1), self.bjerrum_length))

    def published_volume(self) -> dict[str, Setting]:
        if not (self._wants_volume and self._water_is_liquid and self.is_water):
            return {}
        volume = molar_volumes.published_volume(self.named)
        if volume is None:
            return {}
        return {"molar_volume": Setting(volume, "cm³/mol", "published, for 25 °C")}

    def measured_volume(self, dataset: Dataset, against: str) -> dict[str, Setting]:
        if not self._wants_volume or "density" not in dataset:
            return {}
        found = molar_volumes.measured_volumes(
            dataset, against, self.named, self._value("molar_mass"), self.solvent_density
        )
        origin = f"fitted to column '{dataset.column('density').header}'"
        return {
            "molar_volume": Setting(1000 * found.limiting, "cm³/mol", origin),
            "molar_volume_slope": Setting(1000 * found.slope, "cm³/mol", origin),
        }

    @property
    def _wants_volume(self) -> bool:
        return self._value("conversion") == "on" and "molar_volume" not in self._settings

    @property
    def volumes(self) -> Volumes:
        if self._value("conversion") == "off":
            return Volumes(self.solvent_density)
        limiting, slope = ((self._value(name) or 0) / 1000 for name in ("molar_volume", "molar_volume_slope"))
        return Volumes(self.solvent_density, limiting, slope)

    def assumptions(self, *, uses_density: bool) -> Iterator[Notice]:
        if self._settings["salt"].origin == "default":
            assumed = self.named.formula if self.named.cation else "a 1:1 salt"
            cause = f"No salt was named, so {assumed} was assumed."
            yield Notice.of("assumed-condition", cause, f"Give {setting('salt', 'FORMULA')}.")
        if uses_density and "solvent_density" not in self._settings and not self.is_water:
            yield Notice.of(
                "assumed-condition",
                "The solvent's permittivity is not water's, but water's density was used to turn molality into "
                "concentration.",
                f"Give {setting('solvent_density', 'KG_PER_L')}.",
            )
