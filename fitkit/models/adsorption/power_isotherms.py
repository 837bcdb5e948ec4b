"""Henry's law and Freundlich's isotherm, in which the loading is a power of the pressure."""

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.observations import Observations
from fitkit.models.adsorption.base import REACH, Isotherm
from fitkit.models.citations import IACOMI_LLEWELLYN
from fitkit.models.declaration import Example, Parameter


class Henry(Isotherm):
    """Henry's law: the limit of every isotherm at low coverage.

        loading = henry_constant · x,    x being pressure or concentration

    It holds while the loading is a few percent of saturation, at most. Fit only that range of the data.
    """

    name = "henry"
    citations = ("Henry, Phil. Trans. R. Soc. 93, 29 (1803)", IACOMI_LLEWELLYN)
    example = Example({"pressure": np.linspace(0.1, 1, 10)}, noise=0.01)
    amplitudes = ("henry_constant",)

    def shape_parameters(self) -> tuple[Parameter, ...]:
        return (Parameter("henry_constant", "slope of the isotherm", self.slope_unit, 1, log_prior=True),)

    def loading(self, x: Arrays, p: Arrays) -> Array:
        return p["henry_constant"] * self.drive(x, p)

    spreading = loading

    def trials(self, driver: Array) -> dict[str, Array]:
        return {}


class Freundlich(Isotherm):
    """Freundlich's isotherm: an empirical power law, for surfaces of many kinds of site.

        loading = coefficient · x^exponent,    x being pressure or concentration

    The exponent is often written 1/n. The coefficient is the loading at x = 1, in the data's own unit.
    There is neither a Henry region nor a saturation, so do not extrapolate.
    """

    name = "freundlich"
    citations = ("Freundlich, Z. Phys. Chem. 57, 385 (1907)", IACOMI_LLEWELLYN)
    example = Example({"pressure": np.geomspace(0.05, 20, 15)}, noise=0.02)
    amplitudes = ("coefficient",)

    def shape_parameters(self) -> tuple[Parameter, ...]:
        where = f"loading at 1 {self.driver_axis.unit or ''}".rstrip()
        return (
            Parameter("coefficient", where, self.loading_unit, 1, log_prior=True, loosest=np.inf),
            Parameter("exponent", "1/n", "", 0.5, (0.005, 8)),
        )

    def loading(self, x: Arrays, p: Arrays) -> Array:
        return np.asarray(p["coefficient"] * self.drive(x, p) ** p["exponent"])

    def spreading(self, x: Arrays, p: Arrays) -> Array:
        return self.loading(x, p) / p["exponent"]

    def spans(self, data: Observations) -> dict[str, tuple[float, float]]:
        x, size = self.scales(data)
        ends = size / x.max() ** np.array([0.0, 8.0])
        return super().spans(data) | {"coefficient": (ends.min() / REACH, ends.max() * REACH)}

    def trials(self, driver: Array) -> dict[str, Array]:
        return {"exponent": np.geomspace(0.02, 5, 60)}
