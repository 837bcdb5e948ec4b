"""Starting values for an electrode without adsorption, from which the search with adsorption starts too."""

import numpy as np

from fitkit.arrays import Array, as_arrays
from fitkit.data.observations import Observations
from fitkit.models.declaration import Values
from fitkit.models.double_layer.electrode import CAPACITIES, Electrode
from fitkit.models.guessing import thinned, weights


def log_costs(model: Electrode, data: Observations, trials: list[Values]) -> Array:
    """Return the logarithm of each trial's sum of squares, or a large number where the model has no value."""
    p = as_arrays({name: [[trial[name]] for trial in trials] for name in trials[0]})
    weight = 1 / data.y if model.relative_noise and data.u is None else weights(data)
    costs = np.sum((weight * (model.fitted_function(data.x, p) - data.y)) ** 2, axis=1)
    return np.where(np.isfinite(costs), np.log(costs + 1e-300), 1e3)


def without_adsorption(model: Electrode, data: Observations, fixed: Values) -> list[Values]:
    """Try values of e_pzc and the roughness. For each, the inner layer is what the diffuse one leaves of the data."""
    data = thinned(data, 150)
    zeros = [model.rough_charges(data, fixed.get("e_pzc"))[1]]
    if "e_pzc" not in fixed and model.control == "potential":
        zeros += list(np.linspace(data.x["potential"].min(), data.x["potential"].max(), 25))
    roughnesses = [fixed["roughness"]] if "roughness" in fixed else [1.0, 1.3, 0.5, 2.0, 4.0, 10.0, 30.0]
    trials = [_trial(model, data, zero, roughness) | fixed for zero in zeros for roughness in roughnesses]
    return [trials[row] for row in np.argsort(log_costs(model, data, trials))[:2]]


def _trial(model: Electrode, data: Observations, zero: float, roughness: float) -> Values:
    charges, screening = model.rough_charges(data, zero)[0], model.screening(data.x)
    diffuse = model.electrolyte.diffuse_layer(screening, model.electrolyte.gamma(screening))
    outer, outer_slope = diffuse.thermal_voltage * np.array(diffuse.reduced_potential(charges / roughness))
    if model.output.name in CAPACITIES:
        elastance = roughness / data.y - outer_slope
    else:
        elastance = (data.x.get("potential", data.y) - zero - outer) * roughness / charges
    return {"e_pzc": zero, "roughness": roughness, **model.inner.matching(charges, 1 / np.fmax(elastance, 0.1))}
