"""The room that an adsorbed ion takes, which its radius or the amount at saturation gives."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import constants

from fitkit.arrays import Array, Arrays
from fitkit.models.declaration import Parameter
from fitkit.models.double_layer.electrode import ASSUMED
from fitkit.models.options import Option
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

# Close-packed disks with a radius of 1 Å have this many mol/m².
_DISKS = 1e20 / (2 * np.sqrt(3) * constants.Avogadro)
_RADIUS = Parameter("radius", "radius of the adsorbing ion", "Å", 1.81, (0.3, 30))
_SATURATION = Parameter(
    "q_saturation", "amount at saturation, per true area", "µmol/m²", 10, (0.05, 200), log_prior=True
)


@dataclass(frozen=True)
class _RadiusOption(Option):
    """A number, or `free`, which makes the radius a parameter.

    An uncertain radius takes that way too. As an uncertain option it would be interpolated between three values, but
    under strong adsorption a tenth less radius takes the layer from repulsion to condensation.
    """

    def setting(self, given: object, origin: str) -> Setting:
        if str(given).strip().lower() == "free":
            return Setting("free", "", origin)
        return Option(self.name, self.description, unit="Å").setting(given, origin)


SIZE_OPTIONS = (
    _RadiusOption("radius", "radius of the adsorbing ion in Å; the default is chloride's", _RADIUS.typical),
    Option(
        "saturation",
        "source of the amount at saturation; it becomes a parameter if you set or free q_saturation",
        "radius",
        choices=("radius", "parameter"),
        implied=(("q_saturation", "parameter"), ("radius", "radius")),
    ),
)


class IonSize:
    def __init__(self, settings: Mapping[str, Setting], end_coverage: float) -> None:
        self._settings, self._end_coverage = settings, end_coverage
        self.by_radius = settings["saturation"].value == "radius"
        self.radius_is_free = settings["radius"].value == "free"
        self.radius_is_stated = settings["radius"].origin != "default"

    def parameters(self) -> Iterator[Parameter]:
        """In a fit, the saturation that a radius gives is a parameter that is held.

        An lmfit model does without it, because its radius may be given after its parameters have been made.
        """
        if not self.by_radius:
            yield _SATURATION
        elif self._settings["saturation"].origin == ASSUMED and not self.radius_is_free:
            yield replace(_SATURATION, typical=float(self.saturation({})), held=True)
        if self.radius_is_free:
            yield _RADIUS

    def radius(self, p: Arrays) -> Array:
        """Return the user's radius, or else that of disks which saturate as the layer does, in Å."""
        if self.radius_is_free:
            return p["radius"]
        if self.by_radius or self.radius_is_stated:
            return np.asarray(self._settings["radius"].value)
        return np.sqrt(_DISKS / self.close_packed(p))

    def saturation(self, p: Arrays) -> Array:
        """Return the amount at which the free area ends, in µmol/m²."""
        if self.by_radius and "q_saturation" not in p:
            return 1e6 * self._end_coverage * _DISKS / self.radius(p) ** 2
        return p["q_saturation"]

    def close_packed(self, p: Arrays) -> Array:
        """Return the amount at θ = 1, in mol/m²."""
        return 1e-6 * self.saturation(p) / self._end_coverage

    def review(self) -> Iterator[Notice]:
        low, high = _RADIUS.span
        if not self.radius_is_free and not low <= (radius := float(self._settings["radius"].value)) <= high:
            cause = f"radius = {radius:g} Å is unusual."
            yield Notice.of("unusual-value", cause, "If you meant another unit, add it.", field="settings")
