"""The warnings that any isotherm may give."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fitkit.data import units
from fitkit.data.observations import Observations
from fitkit.mentions import mention, setting
from fitkit.models.adsorption import gas_checks, molecular, plateau
from fitkit.models.capabilities import FittedSets
from fitkit.models.situation import Situation
from fitkit.schema.notice import Notice

if TYPE_CHECKING:
    from fitkit.models.adsorption.base import Isotherm

_LEAST_COVERAGE = 0.1
_LEAST_SPAN = 8.0
_COLDEST_SOLUTION = 150.0


def review(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    yield from _far_from_saturation(model, situation)
    if model.on_liquid:
        yield from _liquid_notices(model, situation)
    elif model.several_temperatures:
        yield from _temperature_notices(model, situation)
    yield from _coverage_too_high(model, situation)
    measured = situation.fit.y if situation.fit else None
    yield from gas_checks.gas_notices(model, situation, situation.x.get("pressure"), measured)
    if model.setting("adsorbed_volume") or any(each.name in molecular.SIZES for each in model.derived()):
        yield from gas_checks.volume_notices(model)
    wants_size = "specific_area" in model.settings or "cross_section" in model.settings
    if wants_size and not model.takes_volume_at_stp and units.compatible(model.loading_unit or "", "cm3/g"):
        cure = "If it is gas at STP, write its unit as cm3(STP)/g."
        yield Notice.of("unused-setting", "A loading by volume gives no size.", cure, field="units")


def _far_from_saturation(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    x, p = model.effective_inputs(situation)
    full = model.saturation(p)
    if full is None or situation.fitted.isdisjoint(model.amplitudes):
        return
    share = float(model.loading(x, p).max() / full)
    if share < _LEAST_COVERAGE:
        yield Notice.of(
            "extrapolated",
            f"The data reach only {100 * share:.2g} % of saturation, so q_max rests on the isotherm's form "
            "more than on them.",
            f"Measure at higher {model.driver}, or quote only the initial slope.",
        )


def _coverage_too_high(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    _, p = model.effective_inputs(situation)
    full = model.saturation(p)
    if not situation.fit or model.output.name != "coverage" or full is None:
        return
    over = situation.fit.y > 1.1 * full
    if over.any():
        yield Notice.of(
            "outside-validity",
            f"{situation.points(over)} above this isotherm's highest coverage, {full:.4g}, where 1 is close packing.",
            "If yours is a share of saturation, or a percentage, fit it as a loading: "
            f"{mention('columns', 'loading', 'HEADER')}.",
        )


def _temperature_notices(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    if situation.fit:
        yield from gas_checks.relative_driver_notices(model)
    if not model.setting("temperature"):
        cure = f"If not, give {setting('temperature', 'KELVIN')}."
        yield Notice.of("assumed-condition", "The constants were taken to apply at 25 °C.", cure)


def narrow_span(sets: FittedSets) -> Iterator[Notice]:
    temperatures = [situation.x["temperature"] for _, situation in sets if "temperature" in situation.x]
    if not temperatures or not any(name.startswith("enthalpy") for name in sets[0][1].fitted):
        return
    if (span := np.ptp(np.concatenate(temperatures))) < _LEAST_SPAN:
        yield Notice.of(
            "extrapolated",
            f"The enthalpy rests on temperatures only {span:.2g} K apart.",
            f"If they are one isotherm that drifted, add {setting('enthalpy', 0)}.",
        )


def _liquid_notices(model: "Isotherm", situation: Situation) -> Iterator[Notice]:
    if (model.temperature or 0) < _COLDEST_SOLUTION:
        yield Notice.of(
            "outside-validity",
            f"Hardly any solution is liquid at {model.temperature:g} K.",
            f"For Celsius, write {setting('temperature', '25degC')}.",
        )
    if not model.setting("temperature"):
        cure = f"Give {setting('temperature', 'KELVIN')}."
        yield Notice.of("assumed-condition", "No temperature was given, so 25 °C was assumed.", cure)
    if situation.fit and model.settings["gibbs_factor"].origin == "default":
        yield Notice.of(
            "assumed-condition",
            "The solute was taken as non-ionic, or in excess salt. For a 1:1 ionic surfactant alone, q_max is "
            "half of that shown.",
            f"Give {setting('gibbs_factor', 2)} for such a surfactant, or 1 to confirm.",
        )
    if situation.fit and model.setting("plateau") == "off" and model.settings["plateau"].origin == "given":
        data = Observations(situation.x, situation.fit.y, situation.fit.errors)
        if (start := plateau.start_of_plateau(data)) is not None:
            yield Notice.of(
                "outside-validity",
                f"{situation.points(situation.x[model.driver] > start)} on a plateau, as above a CMC.",
                f"Use {setting('plateau', 'fit')} or {setting('plateau', 'cut')}.",
            )
