"""The coverage that electrical data imply, as in the classical analysis of capacity curves."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fitkit.arrays import Array, Arrays
from fitkit.data.observations import Observations
from fitkit.models.double_layer.curves import each_curve
from fitkit.models.double_layer.electrode import Electrode
from fitkit.physics.double_layer.interface import AdsorbingInterface, InterfaceState
from fitkit.physics.roots import rising_root


def from_data(model: Electrode, data: Observations, p: Arrays, state: InterfaceState) -> tuple[Array, Array]:
    """Return the true charge and the coverage at each point.

    They come from the data and the equation for the potential. The isotherm is not used, so they can test it.
    """
    interface, concentration = model.interface(data.x, p), model.concentration(data.x)
    assert isinstance(interface, AdsorbingInterface)
    ions = interface.ions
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
    sign = np.sign(ions.valence)

    def miss(coverage: Array) -> tuple[Array, Array]:
        response = interface.response(charge, coverage)
        return sign * (response.drop - potential), -sign * interface.thermal_energy * response.pull

    reach = ions.layer.saturation
    coverage = rising_root(miss, state.coverage, (-reach, 2 * reach), 0.1, 1e-7)
    return charge, np.where((coverage > -0.99 * reach) & (coverage < 1.99 * reach), coverage, np.nan)
