"""The choice of an inner layer, and the parameters that come with it."""

from collections.abc import Iterator, Mapping

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.declaration import Parameter
from fitkit.models.options import Option
from fitkit.physics.double_layer import inner
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_SPAN = (0.005, 20.0)
_COEFFICIENTS = range(4, 41)
# A restrained spline's ln C bends by about `bending` over this much charge, in C/m².
_BENDING_SCALE = 0.05
_SPLINE_OPTIONS = {"coefficients", "bending", "charge_low", "charge_high"}
_RICE_OPTIONS = {"metal", "electrons"}


def _atoms_per_volume(symbol: str) -> float:
    import periodictable

    element = next((each for each in periodictable.elements if each.symbol.lower() == symbol.lower()), None)
    if element is None or not element.density:
        cause = f"{setting('metal', symbol)} is not an element of known density."
        raise InputError(cause, "Give a symbol such as Hg or Ag.", code="bad-value")
    return float(1e6 * element.number_density)


def inner_options(default: str) -> tuple[Option, ...]:
    choices = ("constant", "rice", "rice-linear", "spline")
    implied = (("c_inner", "constant"), ("c_dielectric", "rice"))
    return (
        Option("inner", "model of the inner layer's capacity", default, choices=choices, implied=implied),
        Option("metal", "symbol of the metal, for Rice's model", "Hg", check=_atoms_per_volume),
        Option("electrons", "conduction electrons per atom, for Rice's model", 2.0, unit=""),
        Option("coefficients", "number of the spline's coefficients", 12.0, unit=""),
        Option("bending", "how far the spline's ln C is expected to bend; less is smoother", 0.5, unit=""),
        Option(
            "charge_low",
            "charge at which the spline starts; a fit takes it from the data",
            -0.3,
            unit="C/m²",
            signed=True,
        ),
        Option(
            "charge_high",
            "charge at which the spline ends; a fit takes it from the data",
            0.3,
            unit="C/m²",
            signed=True,
        ),
    )


class InnerLayer:
    def __init__(self, settings: Mapping[str, Setting]) -> None:
        self._settings = settings
        self.kind = str(settings["inner"].value)
        self.low, self.high, count = (
            float(settings[name].value) for name in ("charge_low", "charge_high", "coefficients")
        )
        if count not in _COEFFICIENTS:
            cause = f"{setting('coefficients', f'{count:g}')} is out of range."
            raise InputError(cause, "Give a whole number from 4 to 40.", code="bad-value")
        if self.low >= self.high:
            cause = f"charge_low, {self.low:g} C/m², is not below charge_high, {self.high:g}."
            raise InputError(cause, "Correct them.", code="conflict", field="settings")
        self._spline = inner.Spline(int(count), self.low, self.high) if self.kind == "spline" else None
        self._electron_density = _atoms_per_volume(str(settings["metal"].value)) * float(settings["electrons"].value)
        if self._spline:
            centres = enumerate(self._spline.centres, 1)
            described = {f"c_inner_{k}": f"spline coefficient near {charge:.3f} C/m²" for k, charge in centres}
        elif self.kind == "constant":
            described = {"c_inner": "capacity of the inner layer"}
        else:
            described = {"c_dielectric": "capacity in series with the metal's"}
        self.parameters = tuple(
            # A spline's curve can be well known although one of its coefficients is loose.
            Parameter(name, text, "F/m²", 0.3, _SPAN, log_prior=True, loosest=1.0 if self._spline else 0.3)
            for name, text in described.items()
        )

    def _capacities(self, p: Arrays) -> Array:
        return np.stack(np.broadcast_arrays(*(p[each.name] for each in self.parameters)), axis=-1)

    def layer(self, p: Arrays) -> inner.Inner:
        if self.kind == "constant":
            return inner.constant(p["c_inner"])
        if not self._spline:
            return inner.rice(p["c_dielectric"], self._electron_density, exact=self.kind == "rice")
        # The knots stay on the measured charges, so that they span the data whatever the roughness.
        measured, roughness = self._spline.inner(self._capacities(p)), p["roughness"]

        def layer(charge: Array) -> tuple[Array, Array]:
            drop, slope = measured(charge * roughness)
            return drop / roughness, slope

        return layer

    def restraints(self, p: Arrays) -> list[Array]:
        """Return the spline's restraints, which are mainly the changes in the slope of ln C.

        They are scaled as for an integrated random walk, so that adding knots changes the result little.
        """
        if not self._spline:
            return []
        gaps = np.diff(self._spline.centres) / _BENDING_SCALE
        logarithms = np.log(self._capacities(p))
        slopes = np.diff(logarithms, axis=-1) / gaps
        bends = np.diff(slopes, axis=-1) / (
            float(self._settings["bending"].value) * np.sqrt((gaps[1:] + gaps[:-1]) / 2)
        )
        # Beyond the data a slope would carry on for ever, so ln C is also kept within about 1 of its mean.
        offsets = logarithms - logarithms.mean(axis=-1, keepdims=True)
        return [*np.moveaxis(bends, -1, 0), *np.moveaxis(offsets, -1, 0)]

    def level(self, capacity: Array) -> Array:
        """Return the value that all the parameters have if the capacity is this, at least near zero charge."""
        if "rice" not in self.kind:
            return capacity
        metal = inner.rice(np.array(np.inf), self._electron_density, exact=False)(np.zeros(()))[1]
        return np.asarray(1 / np.maximum(1 / capacity - metal, 0.2))

    def matching(self, charges: Array, capacities: Array) -> Values:
        """Return parameters that roughly give these inner capacities at these measured charges."""
        if self._spline:
            nearness = np.abs(charges - self._spline.centres[:, None]).argsort(axis=1)
            values = np.median(capacities[nearness[:, : max(charges.size // len(nearness), 1)]], axis=1)
        else:
            values = self.level(np.median(capacities, keepdims=True))
        return dict(zip((each.name for each in self.parameters), map(float, np.clip(values, 0.01, 10)), strict=True))

    def idle_options(self) -> set[str]:
        idle: set[str] = set()
        if not self._spline:
            idle |= _SPLINE_OPTIONS
        if "rice" not in self.kind:
            idle |= _RICE_OPTIONS
        return idle

    def review(self, charges: Array) -> Iterator[Notice]:
        assumed = [name for name in sorted(_RICE_OPTIONS) if self._settings[name].origin == "default"]
        if "rice" in self.kind and assumed:
            values = " and ".join(f"{name}={self._settings[name].value}".removesuffix(".0") for name in assumed)
            cause = f"Rice's model took {values}, as for mercury."
            yield Notice.of("assumed-condition", cause, "Set them to change or confirm it.", field="settings")
        slack = 0.1 * (self.high - self.low)
        if self._spline and (np.nanmin(charges) < self.low - slack or np.nanmax(charges) > self.high + slack):
            yield Notice.of(
                "extrapolated",
                f"The charges run from {np.nanmin(charges):.3g} to {np.nanmax(charges):.3g} C/m², well past the "
                "spline, which is level there.",
                "Set charge_low and charge_high to those.",
                field="settings",
            )
