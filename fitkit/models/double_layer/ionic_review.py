"""Warnings about what a fit of `ionic-adsorption` had to assume, or could not have found."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from fitkit.arrays import as_arrays
from fitkit.mentions import setting
from fitkit.models.double_layer.electrode import CAPACITIES
from fitkit.models.situation import Fit, Situation
from fitkit.schema.notice import Notice

if TYPE_CHECKING:
    from fitkit.models.double_layer.ionic_adsorption import IonicAdsorption

# The valency may pass the ion's valence by two standard errors, but never by more than this share.
_MOST_EXCUSED = 0.05
_GIVE_SATURATION = f"Give {setting('q_saturation', 'AMOUNT')}, in µmol/m², from the structure of the ordered layer"


def of_fit(model: "IonicAdsorption", situation: Situation, fit: Fit) -> Iterator[Notice]:
    yield from _impossible_valency(model, situation, fit)
    yield from _of_saturation(model, situation, fit)
    if np.unique(model.concentration(situation.x)).size > 1:
        return
    if "true_area" in model.settings and "roughness" not in fit.stderr and situation.values["roughness"] == 1:
        yield Notice.of(
            "assumed-condition",
            "The roughness was held at 1, because one curve fixes little but the product of the valency, the "
            "saturation and the roughness.",
            f"Confirm it with {setting('roughness', 1)}, or state what you know, as in "
            f"{setting('roughness', '1.1±0.1')}.",
        )
    # A measured charge or tension shows where the charge is zero.
    shows_charge = "charge" in (model.control, model.output.name) or model.output.name == "surface_tension"
    if _is_left_to_this_set("e_pzc", fit) and not shows_charge:
        yield Notice.of(
            "assumed-condition",
            "One curve with adsorption hardly fixes the potential of zero charge, and ln_beta0 and the free energy "
            "follow it.",
            f"Give {setting('e_pzc', 'VOLTS')}, from a salt that does not adsorb and against the same reference.",
        )
    if _is_left_to_this_set("q_saturation", fit) and model.output.name in CAPACITIES:
        yield Notice.of(
            "assumed-condition",
            "One curve fixes little but the product of the valency and the saturation, so their fitted values rest "
            "on the shape of the isotherm.",
            f"{_GIVE_SATURATION}, or add other concentrations.",
        )


def _is_left_to_this_set(name: str, fit: Fit) -> bool:
    return name in fit.stderr and name not in fit.known and not fit.sharing.get(name)


def _impossible_valency(model: "IonicAdsorption", situation: Situation, fit: Fit) -> Iterator[Notice]:
    if not model.sees_inner_layer:
        return
    valency = float(model.electrosorption_valency(as_arrays(situation.values)))
    error = fit.stderr.get("alpha", 0) / (abs(situation.values["alpha"]) or 1)
    if valency / model.valence > 1 + min(2 * error, _MOST_EXCUSED):
        yield Notice.of(
            "outside-validity",
            f"The electrosorption valency is {valency:.3g}, beyond the ion's own {model.valence}: the data hold more "
            "charge than this layer of ions can bring.",
            f"Check {setting('q_saturation', '')}, the electrode's area and, for a voltammogram, the scan rate.",
        )


def _of_saturation(model: "IonicAdsorption", situation: Situation, fit: Fit) -> Iterator[Notice]:
    if not model.size.by_radius or model.size.radius_is_free or "q_saturation" in fit.stderr:
        return
    radius = model.settings["radius"]
    if radius.origin == "default":
        cure = f"{_GIVE_SATURATION}, or else {setting('radius', 'ANGSTROMS')}."
        yield Notice.of("assumed-condition", "The ion was given chloride's radius, 1.81 Å.", cure)
    strengths = {other.setting("ionic_strength") for other in (model, *fit.sharing.get("roughness", ()))}
    one_strength = len(strengths) == 1 and (None not in strengths or not fit.sharing.get("roughness"))
    one_strength = one_strength and np.unique(model.screening(situation.x)).size == 1
    if one_strength and "roughness" in fit.stderr and "roughness" not in fit.known:
        yield Notice.of(
            "assumed-condition",
            f"At one ionic strength the data fix little but roughness/radius², so the roughness is only as good as "
            f"the radius, {radius.value:g} Å. An ion's radius in a crystal is no guide to its room on a surface.",
            f"{_GIVE_SATURATION}, or give the radius an uncertainty, as in "
            f"{setting('radius', f'{radius.value:g}±0.2')}.",
        )
