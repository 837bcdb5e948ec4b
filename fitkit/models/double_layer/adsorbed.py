"""The coverage that electrical data imply, as in the classical analysis of capacity curves."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.models.declaration import Arrays
from fitkit.models.double_layer.curves import each_curve
from fitkit.models.double_layer.electrode import Electrode
from fitkit.physics.double_layer.interface import State
from fitkit.physics.roots import rising_root


def implied_by(model: Electrode, data: Observations, p: Arrays, state: State) -> tuple[Array, Array]:
    """The true charge and the coverage at each point, from the data and the potential's equation, not the isotherm."""
    interface, concentration = model.interface(data.x, p), model.concentration(data.x)
    ions, volts = interface.adsorption, interface.diffuse.thermal_voltage
    assert ions
    charge, potential = np.array(state.charge), np.array(state.potential)
    moved = charge if model.control == "potential" else potential
    if model.output.name != "capacity":
        moved[:] = data.y / p["roughness"] if model.control == "potential" else data.y - p["e_pzc"]
    else:
        along, slopes = state.charge, p["roughness"] / data.y - state.elastance
        if model.control == "potential":
            along, slopes = state.potential, data.y / p["roughness"] - 1 / state.elastance
        # Each curve is integrated from the end where the ion is driven off.
        for curve in each_curve(concentration, -ions.valence * along):
            moved[curve] += cumulative_trapezoid(slopes[curve], along[curve], initial=0)
    left, pull = (potential - interface.inner(charge)[0]) / volts, -ions.alpha / ions.valence

    def miss(adsorbed: Array) -> tuple[Array, Array]:
        outer, outer_slope = interface.diffuse.reduced_potential(charge + adsorbed)
        return outer + pull * adsorbed - left, outer_slope + pull

    return charge, rising_root(miss, ions.full_charge * state.coverage, (-10.0, 10.0), 0.1, 1e-7) / ions.full_charge
