"""Starting values for an electrode without adsorption, from which the search with adsorption starts too."""

import numpy as np

from fitkit.arrays import Array, Arrays, Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.models.double_layer.electrode import CAPACITIES, Electrode
from fitkit.models.guessing import thinned, weights


def weighted_misses(model: Electrode, data: Observations, p: Arrays) -> tuple[Array, Array]:
    """Return the misses times their weights, with a row for each set of parameters, and those weights."""
    weight = 1 / data.y if model.relative_noise and data.u is None else weights(data)
    return weight * (model.fitted_function(data.x, p) - data.y), weight


def _costs(model: Electrode, data: Observations, trials: list[Values]) -> Array:
    p = as_arrays({name: [[trial[name]] for trial in trials] for name in trials[0]})
    return np.nan_to_num(np.sum(weighted_misses(model, data, p)[0] ** 2, axis=1), nan=np.inf)


def without_adsorption(model: Electrode, data: Observations, fixed: Values) -> list[Values]:
    """Try values of e_pzc and the roughness. For each, the inner layer is what the diffuse one leaves of the data."""
    data = thinned(data, 150)
    zeros = [model.rough_charges(data, fixed.get("e_pzc"))[1]]
    if "e_pzc" not in fixed and model.control == "potential":
        zeros += list(np.linspace(data.x["potential"].min(), data.x["potential"].max(), 25))
    roughnesses = [fixed["roughness"]] if "roughness" in fixed else [1.0, 1.3, 0.5, 2.0, 4.0, 10.0, 30.0]
    trials = [_trial(model, data, zero, roughness) | fixed for zero in zeros for roughness in roughnesses]
    return [trials[row] for row in np.argsort(_costs(model, data, trials))[:2]]


def _trial(model: Electrode, data: Observations, zero: float, roughness: float) -> Values:
    charges, screening = model.rough_charges(data, zero)[0], model.screening(data.x)
    diffuse = model.electrolyte.diffuse_layer(screening, model.electrolyte.gamma(screening))
    outer, outer_slope = diffuse.thermal_voltage * np.array(diffuse.reduced_potential(charges / roughness))
    if model.output.name in CAPACITIES:
        elastance = roughness / data.y - outer_slope
    elif model.output.name == "surface_tension" and model.control == "charge":
        elastance = 2e-3 * (data.y.max() - data.y) / charges**2
    else:
        elastance = (data.x.get("potential", data.y) - zero - outer) * roughness / charges
    trial = {"e_pzc": zero, "roughness": roughness, **model.inner.matching(charges, 1 / np.fmax(elastance, 0.1))}
    return trial | ({"tension_pzc": float(data.y.max())} if model.output.name == "surface_tension" else {})
