"""The report's two pictures of a fit to saturation: the coexistence curve, and ln p against 1/T."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from fitkit.arrays import Array, Arrays, as_arrays
from fitkit.models.diagrams import Diagram, Trace
from fitkit.models.situation import Situation
from fitkit.physics.constants import GAS_CONSTANT

if TYPE_CHECKING:
    from fitkit.models.fluids.condensing import CondensingFluid

SATURATED = ("vapour_pressure", "saturated_liquid_density", "saturated_vapour_density")
_LABELS = {"saturated_liquid_density": "saturated liquid", "saturated_vapour_density": "saturated vapour"}
_STEPS = 40


def phase_diagrams(model: "CondensingFluid", sets: Sequence[tuple["CondensingFluid", Situation]]) -> Iterator[Diagram]:
    """The curves are those of `model`, from the coldest point up to its critical point."""
    best = as_arrays(next(each.values for other, each in sets if other is model))
    coldest = min(other.temperature(each.x).min() for other, each in sets)
    critical = float(model.critical_scales(best)[0])
    # The densities go as the root of the distance from the critical point, so the steps crowd towards it.
    grid = critical - (critical - coldest) * np.linspace(1, 0.005, _STEPS) ** 2
    mass = next((other.setting("molar_mass") for other, _ in sets if other.output.unit == "kg/m³"), None)
    per_mole = mass or 1.0

    pressures, densities = [], []
    for other, each in sets:
        assert each.fit
        output, temperature = other.output.name, other.temperature(each.x)
        if output == "vapour_pressure":
            pressures.append(Trace("vapour pressure", 1000 / temperature, np.log(each.fit.y)))
        elif output in _LABELS:
            densities.append(Trace(_LABELS[output], temperature, per_mole * other.molar(output, each.fit.y, {})))
        elif states := other.states(each.x, each.fit.y, {}):
            densities.append(Trace("one phase, at any pressure", states[0], per_mole * states[1]))

    def log_pressure(p: Arrays) -> Array:
        return np.log(model.phases(grid, p).ideal * GAS_CONSTANT * grid)

    yield Diagram(
        "coexistence",
        f"The densities of the coexisting liquid and vapour, up to the model's critical point at {critical:.4g} K.",
        "temperature (K)",
        f"density ({'kg/m³' if mass else 'mol/L'})",
        (
            *_merged(densities),
            Trace("saturated liquid", grid, lambda p: per_mole * model.phases(grid, p).liquid),
            Trace("saturated vapour", grid, lambda p: per_mole * model.phases(grid, p).vapour),
        ),
    )
    yield Diagram(
        "clausius_clapeyron",
        "The logarithm of the vapour pressure against 1/T, up to the model's critical point. Where the vapour is "
        "nearly ideal, the slope is −ΔH/R.",
        "1000 K/T",
        "ln(p/MPa)",
        (*_merged(pressures), Trace("vapour pressure", 1000 / grid, log_pressure)),
    )


def _merged(marks: list[Trace]) -> Iterator[Trace]:
    for label in dict.fromkeys(each.label for each in marks):
        x, y = np.hstack([np.array([each.x, each.y]) for each in marks if each.label == label])
        yield Trace(label, x, y)
