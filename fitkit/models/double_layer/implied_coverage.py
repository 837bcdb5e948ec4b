"""The coverage that electrical data imply, as in the classical analysis of capacity curves."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.models.declaration import Arrays
from fitkit.models.double_layer.curves import each_curve
from fitkit.models.double_layer.electrode import Electrode
from fitkit.physics.double_layer.interface import InterfaceState
from fitkit.physics.roots import rising_root


def from_data(model: Electrode, data: Observations, p: Arrays, state: InterfaceState) -> tuple[Array, Array]:
    """Return the true charge and the coverage at each point.

    They come from the data and the equation for the potential. The isotherm is not used, so they can test it.
    """
    interface, concentration = model.interface(data.x, p), model.concentration(data.x)
    ions, volts = interface.adsorption, interface.diffuse.thermal_voltage
    assert ions
    charge, potential = np.array(state.charge), np.array(state.potential)
    by_potential = model.control == "potential"
    if model.output.name == "capacity":
        # The measured capacity's departure from the fitted one is integrated, and added to the fitted state.
        if by_potential:
            along, corrected, slopes = state.potential, charge, data.y / p["roughness"] - 1 / state.elastance
        else:
            along, corrected, slopes = state.charge, potential, p["roughness"] / data.y - state.elastance
        # Each curve is integrated from the end where the ion is driven off.
        for curve in each_curve(concentration, -ions.valence * along):
            corrected[curve] += cumulative_trapezoid(slopes[curve], along[curve], initial=0)
    elif by_potential:
        charge[:] = data.y / p["roughness"]
    else:
        potential[:] = data.y - p["e_pzc"]
    beyond_inner = (potential - interface.inner(charge)[0]) / volts
    pull = -ions.alpha / ions.valence

    def miss(adsorbed: Array) -> tuple[Array, Array]:
        outer, outer_slope = interface.diffuse.reduced_potential(charge + adsorbed)
        return outer + pull * adsorbed - beyond_inner, outer_slope + pull

    adsorbed_charge = rising_root(miss, ions.full_charge * state.coverage, (-10.0, 10.0), 0.1, 1e-7)
    return charge, adsorbed_charge / ions.full_charge
