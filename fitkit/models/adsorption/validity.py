"""The warnings that any isotherm may give."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fitkit.data import units
from fitkit.data.observations import Observations
from fitkit.models.adsorption import plateau
from fitkit.models.declaration import Situation
from fitkit.schema.notice import Notice

if TYPE_CHECKING:
    from fitkit.models.adsorption.base import Isotherm

_LEAST_COVERAGE = 0.1
_LEAST_SPAN = 8.0
_COLDEST_SOLUTION = 150.0


def review(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    x, p = model.reached(situation)
    full = model.saturation(p) if set(model.amplitudes) & situation.fitted else None
    if full is not None and (share := float(model.loading(x, p).max() / full)) < _LEAST_COVERAGE:
        yield Notice(
            "extrapolated",
            f"The data reach only {100 * share:.2g} % of saturation, so q_max rests on the isotherm's form "
            f"more than on them. Measure at higher {model.driver}, or quote only the initial slope.",
        )
    if model.on_liquid:
        yield from _of_liquid(model, situation)
    elif len(model.inputs) > 1:
        yield from _of_temperatures(model, situation)
    most = model.saturation(p)
    if (
        situation.fit
        and model.output.name == "coverage"
        and most is not None
        and (over := situation.fit.y > 1.1 * most).any()
    ):
        yield Notice(
            "outside-validity",
            f"{situation.points(over)} above this isotherm's highest coverage, {most:.4g}, where 1 is close "
            "packing. If yours is a share of saturation, or a percentage, fit it as a loading: "
            "--column loading=HEADER.",
        )
    sized = any(name in model.settings for name in ("specific_area", "cross_section"))
    if sized and units.compatible(model.loading_unit or "", "cm3/g") and model.loading_unit:
        yield Notice(
            "unused-setting",
            "A loading by volume gives no size. If it is gas at STP, write its unit as cm3(STP)/g.",
        )


def _of_temperatures(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    unit = model.inputs[0].unit
    if situation.fit and (unit is None or units.compatible(unit, "")):
        yield Notice(
            "assumed-condition",
            f"The {model.driver} has no unit. If it is relative, as p/p₀ is, the enthalpy is only the excess over "
            "that of condensation. For the whole, give absolute values.",
        )
    if not model.setting("temperature"):
        yield Notice(
            "assumed-condition", "The constants were taken to apply at 25 °C. If not, give --set temperature=T."
        )
    if (
        any(name.startswith("enthalpy") for name in situation.fitted)
        and (span := np.ptp(situation.x["temperature"])) < _LEAST_SPAN
    ):
        yield Notice(
            "extrapolated",
            f"The enthalpy rests on temperatures only {span:.2g} K apart. If they are one isotherm that drifted, "
            "add --set enthalpy=0.",
        )


def _of_liquid(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    if (model.temperature or 0) < _COLDEST_SOLUTION:
        yield Notice(
            "outside-validity",
            f"Hardly any solution is liquid at {model.temperature:g} K. For Celsius, write 25degC.",
        )
    if not model.setting("temperature"):
        yield Notice("assumed-condition", "No temperature was given, so 25 °C was assumed. Give --set temperature=T.")
    if situation.fit and model.settings["gibbs_factor"].origin == "default":
        yield Notice(
            "assumed-condition",
            "The solute was taken as non-ionic, or in excess salt. For a 1:1 ionic surfactant alone, q_max is "
            "half of that shown: give --set gibbs_factor=2, or 1 to confirm.",
        )
    if situation.fit and model.setting("plateau") == "off" and model.settings["plateau"].origin == "given":
        data = Observations(situation.x, situation.fit.y, situation.fit.errors)
        if (start := plateau.start_of_plateau(data)) is not None:
            yield Notice(
                "outside-validity",
                f"{situation.points(situation.x[model.driver] > start)} on a plateau, as above a CMC. "
                "Use plateau=fit or plateau=cut.",
            )
