"""Starting values for `ionic-adsorption`."""

import numpy as np
from scipy import optimize

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.models.declaration import Values
from fitkit.models.double_layer.electrode import CAPACITIES, Electrode
from fitkit.models.double_layer.starts import log_costs, without_adsorption
from fitkit.models.guessing import thinned

_POPULATION = 80
_GENERATIONS = 25
_NO_ADSORPTION = {"ln_beta0": -40.0, "alpha": 0.0, "interaction": 0.0}


def with_adsorption(model: Electrode, data: Observations, fixed: Values, alpha_sign: int) -> list[Values]:
    data = thinned(data, 70)
    if model.inner.kind != "spline" or not model.sees_inner_layer:
        return _evolved(model, data, fixed, alpha_sign)
    # A spline can mimic much of any adsorption, so the search starts from the fit without it.
    plain = without_adsorption(model, data, _NO_ADSORPTION | fixed)[0]
    ln_dilution = -np.log(model.concentration(data.x).max())
    weak = [
        plain | {"ln_beta0": ln_dilution + offset, "alpha": alpha_sign * alpha} | fixed
        for offset, alpha in ((-2, 5), (-5, 15))
    ]
    return [*weak, _evolved(model, data, fixed, alpha_sign)[0]]


def _evolved(model: Electrode, data: Observations, fixed: Values, alpha_sign: int) -> list[Values]:
    """Search by a short differential evolution, with a level inner layer and no interaction."""
    zero = model.rough_charges(data, fixed.get("e_pzc"))[1]
    potentials = data.x.get("potential", data.y if model.sees_potential else np.zeros(1))
    size = np.log(np.quantile(data.y, 0.2) if model.output.name in CAPACITIES else 0.3)
    # The axes are e_pzc, ln roughness, ln β₀, ln |α|, and the ln of the inner capacity times the roughness.
    low = np.array([potentials.min() - 0.2, -0.2, -10, 1.5, size - 1.2])
    high = np.array([potentials.max() + 0.2, 1.2, 12, 5.7, size + 1.2])

    def named(point: Array) -> Values:
        roughness = fixed.get("roughness", float(np.exp(point[1])))
        alpha = alpha_sign * np.exp(point[3])
        own = {"e_pzc": point[0], "roughness": roughness, "ln_beta0": point[2], "alpha": alpha}
        return own | {"interaction": 0.0} | model.inner.matching(np.zeros(1), np.exp(point[4:]) / roughness) | fixed

    first = np.random.default_rng(0).uniform(low, high, (_POPULATION, low.size))
    # Half of the population starts near the rough potential of zero charge.
    first[::2, 0] = np.clip(zero + 0.1 * (first[::2, 0] - first[::2, 0].mean()), low[0], high[0])
    found = optimize.differential_evolution(
        lambda points: log_costs(model, data, [named(point) for point in points.T]),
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
