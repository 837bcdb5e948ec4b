"""Simple laws for the free area, to fit to a simulation's table."""

from collections.abc import Iterator, Mapping

import numpy as np
from numpy.polynomial import polynomial as npoly

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.dataset import Dataset
from fitkit.data.observations import Observations
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.models.declaration import Declaration, Derived, Example, Form, Parameter
from fitkit.models.guessing import valleys, weights
from fitkit.models.options import Option
from fitkit.models.situation import Situation
from fitkit.physics import free_area
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice


class FreeAreaLaw(Declaration):
    """A power law or a polynomial for the free area f, as from `fitkit simulate`.

        f = (1 − 2^dim · ϕ/exponent)^exponent,    or    f = 1 − 2^dim · ϕ + c2 · ϕ² + c3 · ϕ³ + …

    ϕ is the packing fraction. Both forms have the exact first-order term, and the power law is zero
    beyond the point at which it vanishes. The exact c2 is 3.308 for disks and 17 for spheres.

    Neither form describes a precise table up to saturation, so choose a range. Near saturation, the
    rows of an RSA table have correlated errors, which the fit does not allow for.
    """

    name = "free-area"
    citations = (GONZALEZ_CALVET,)
    forms = (Form(("packing_fraction",), "free_area"),)
    options = (
        Option("dim", "2 for disks, 3 for spheres", "2", choices=("2", "3"), from_column=True),
        Option("box", "kind of box that the table came from", choices=("periodic", "open"), from_column=True),
        Option(
            "law", "form of the function", "power", choices=("power", "polynomial"), implied=(("c2", "polynomial"),)
        ),
        Option("degree", "degree of the polynomial", "3", choices=tuple("2345678")),
    )
    example = Example({"packing_fraction": np.linspace(0.02, 0.3, 15)}, noise=0.002, settings={"dim": "2"})

    @property
    def _dimension(self) -> int:
        return int(self.setting("dim"))

    @property
    def _orders(self) -> range:
        """A polynomial has coefficients of these orders. The power law has none."""
        return range(2, int(self.setting("degree")) + 1) if self.setting("law") == "polynomial" else range(0)

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        if self.settings["dim"].origin == "default":
            cure = f"Add {setting('dim', 2)} for disks, or 3 for spheres."
            raise InputError("free-area needs to know the particles.", cure, code="missing-value")
        return {}

    def idle_options(self) -> set[str]:
        return set() if self._orders else {"degree"}

    def parameters(self) -> tuple[Parameter, ...]:
        if self._orders:
            return tuple(Parameter(f"c{k}", f"coefficient of ϕ^{k}", "", 1.0, positive=False) for k in self._orders)
        return (
            Parameter("exponent", "exponent of the power law", "", free_area.EXPONENTS[self._dimension], (0.5, 30)),
        )

    def function(self, x: Arrays, p: Arrays) -> Array:
        packing = x["packing_fraction"]
        if not self._orders:
            return free_area.power_law(self._dimension, p["exponent"])(packing)
        return np.asarray(1 - 2**self._dimension * packing + sum(p[f"c{k}"] * packing**k for k in self._orders))

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        packing = data.x["packing_fraction"]
        if self._orders:
            design = weights(data)[:, None] * npoly.polyvander(packing, self._orders[-1])[:, 2:]
            found = np.linalg.lstsq(design, weights(data) * (data.y - 1 + 2**self._dimension * packing), rcond=None)[0]
            return [{f"c{k}": value for k, value in zip(self._orders, found, strict=True)}]
        exponents = np.geomspace(0.51, 29, 400)
        misses = self.function(data.x, as_arrays({"exponent": exponents[:, None]})) - data.y
        return [{"exponent": exponents[row]} for row in valleys(np.sum((weights(data) * misses) ** 2, axis=1))]

    def review(self, situation: Situation) -> Iterator[Notice]:
        if self.setting("box") == "open":
            yield Notice.of(
                "small-box",
                "An open box is biased, and its rows come from the same scans, so these errors are two or more times "
                "too small.",
                "For values to use, simulate a periodic box.",
            )

    def derived(self) -> tuple[Derived, ...]:
        first = 2**self._dimension

        def third_virial(p: Arrays) -> Array:
            if self._orders:
                return (first**2 - 2 * p["c2"]) / 3
            return first**2 / (3 * p["exponent"])

        return (Derived("third_virial", "the coefficient of ϕ² in Z", "", third_virial),)
