"""Starting values for an electrode."""

import numpy as np
from scipy import optimize

from fitkit.arrays import Array, as_arrays
from fitkit.data.observations import Observations
from fitkit.models.declaration import Values
from fitkit.models.double_layer.electrode import CAPACITIES, Electrode
from fitkit.models.guessing import thinned, weights

_POPULATION = 80
_GENERATIONS = 25
_NO_ADSORPTION = {"ln_beta0": -40.0, "alpha": 0.0, "interaction": 0.0}


def _costs(model: Electrode, data: Observations, trials: list[Values]) -> Array:
    p = as_arrays({name: [[trial[name]] for trial in trials] for name in trials[0]})
    weight = 1 / data.y if model.relative_noise and data.u is None else weights(data)
    costs = np.sum((weight * (model.fitted_function(data.x, p) - data.y)) ** 2, axis=1)
    return np.where(np.isfinite(costs), np.log(costs + 1e-300), 1e3)


def without_adsorption(model: Electrode, data: Observations, fixed: Values) -> list[Values]:
    """For each trial of e_pzc and roughness, the inner layer is what the diffuse one leaves of the data."""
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
    else:
        elastance = (data.x.get("potential", data.y) - zero - outer) * roughness / charges
    return {"e_pzc": zero, "roughness": roughness, **model.inner.matching(charges, 1 / np.fmax(elastance, 0.1))}


def with_adsorption(model: Electrode, data: Observations, fixed: Values, sign: int) -> list[Values]:
    """`sign` is that of α."""
    data = thinned(data, 70)
    if model.inner.kind != "spline" or not model.sees_inner_layer:
        return _evolved(model, data, fixed, sign)
    # A spline can mimic much of any adsorption, so the search starts from the fit without it.
    plain = without_adsorption(model, data, _NO_ADSORPTION | fixed)[0]
    logarithm = -np.log(model.concentration(data.x).max())
    weak = [plain | {"ln_beta0": logarithm + ln, "alpha": sign * alpha} | fixed for ln, alpha in ((-2, 5), (-5, 15))]
    return [*weak, _evolved(model, data, fixed, sign)[0]]


def _evolved(model: Electrode, data: Observations, fixed: Values, sign: int) -> list[Values]:
    """A short differential evolution, with a level inner layer and no interaction."""
    zero = model.rough_charges(data, fixed.get("e_pzc"))[1]
    potentials = data.x.get("potential", data.y if model.sees_potential else np.zeros(1))
    size = np.log(np.quantile(data.y, 0.2) if model.output.name in CAPACITIES else 0.3)
    # The axes are e_pzc, ln roughness, ln β₀, ln |α|, and the ln of the inner capacity times the roughness.
    low = np.array([potentials.min() - 0.2, -0.2, -10, 1.5, size - 1.2])
    high = np.array([potentials.max() + 0.2, 1.2, 12, 5.7, size + 1.2])

    def named(point: Array) -> Values:
        roughness = fixed.get("roughness", float(np.exp(point[1])))
        own = {"e_pzc": point[0], "roughness": roughness, "ln_beta0": point[2], "alpha": sign * np.exp(point[3])}
        return own | {"interaction": 0.0} | model.inner.matching(np.zeros(1), np.exp(point[4:]) / roughness) | fixed

    first = np.random.default_rng(0).uniform(low, high, (_POPULATION, low.size))
    first[::2, 0] = np.clip(zero + 0.1 * (first[::2, 0] - first[::2, 0].mean()), low[0], high[0])
    found = optimize.differential_evolution(
        lambda points: _costs(model, data, [named(point) for point in points.T]),
        optimize.Bounds(low, high),
        strategy="rand1bin",
        maxiter=_GENERATIONS,
        tol=0,
        recombination=0.9,
        seed=0,
        polish=False,
        init=first,
        updating="deferred",
        vectorized=True,
    )
    return [named(found.population[row]) for row in np.argsort(found.population_energies)[[0, 4, 10]]]
