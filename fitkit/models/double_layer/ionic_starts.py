"""Starting values for `ionic-adsorption`.

The interaction at constant charge nearly cancels the ions' own field, so a search in it would follow a thin, curved
valley. This one works with the electrosorption valency γ and the interaction at constant potential instead.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.observations import Observations
from fitkit.models.double_layer.electrode import CAPACITIES
from fitkit.models.double_layer.starts import weighted_misses, without_adsorption
from fitkit.models.guessing import thinned

if TYPE_CHECKING:
    from fitkit.models.double_layer.ionic_adsorption import IonicAdsorption

_TRIALS = 600
_DESCENTS = 12
_MOST_STEPS = 30
_DAMPINGS = np.array([0.1, 1.0, 30.0])
_MOST_STARTS = 3
_NO_ADSORPTION = {"ln_beta0": -40.0, "alpha": 0.0, "interaction": 0.0}


def with_adsorption(model: "IonicAdsorption", data: Observations, fixed: Values) -> list[Values]:
    found = _searched(model, thinned(data, 100), fixed)
    if model.inner.kind != "spline" or not model.sees_inner_layer:
        return found
    # A spline can mimic much of any adsorption, so the search starts from the fit without it too.
    plain = without_adsorption(model, thinned(data, 70), _NO_ADSORPTION | fixed)[0]
    ln_dilution = -np.log(model.concentration(data.x).max())
    weak = [
        plain | {"ln_beta0": ln_dilution + offset, "alpha": -np.sign(model.valence) * alpha} | fixed
        for offset, alpha in ((-2, 5), (-5, 15))
    ]
    return [*weak, found[0]]


class _Space:
    """Coordinates of order one, each under the name of the parameter that it stands for. The inner layer is level."""

    def __init__(self, model: "IonicAdsorption", data: Observations, fixed: Values) -> None:
        self._model, self._data, self._fixed = model, data, fixed
        self._sign, self._volts = -np.sign(model.valence), model.thermal_voltage
        self._along = data.x[model.control]
        self._middle = float(self._along.min() + self._along.max()) / 2
        self._log_activity = float(np.log(model.activity(data.x)).mean())
        self._inner_names = [each.name for each in model.inner.parameters]
        free = {each.name for each in model.parameters()} - fixed.keys()
        if free & set(self._inner_names):
            free.add("c_inner")
        self._first = {name: values for name, values in self._scattered().items() if name in free}

    def first_points(self) -> Array:
        return np.transpose([*self._first.values()]).reshape(_TRIALS, -1)

    def _scattered(self) -> dict[str, Array]:
        model, data, rng = self._model, self._data, np.random.default_rng(0)

        def between(low: float, high: float) -> Array:
            return rng.uniform(low, high, _TRIALS)

        zero = model.rough_charges(data, self._fixed.get("e_pzc"))[1]
        potentials = data.x.get("potential", data.y if model.sees_potential else np.zeros(1))
        # Half of the trials start near the rough potential of zero charge.
        zeros = between(potentials.min() - 0.2, potentials.max() + 0.2)
        zeros[::2] = zero + between(-0.1, 0.1)[::2]
        valency, capacity = abs(model.valence) * between(0.05, 1.0), between(*np.log([0.12, 0.6]))
        roughness = between(-0.2, 1.2)
        if model.output.name in CAPACITIES:
            size = np.log(np.quantile(data.y, 0.1))
            roughness = roughness + max(size - np.log(0.6), 0)
            capacity = size + between(-0.5, 0.7) - np.log(self._fixed.get("roughness", np.exp(roughness)))
        onset = between(-0.7, 0.7) * np.ptp(self._along)
        if model.control == "charge":
            onset = onset / (np.exp(capacity) * self._fixed.get("roughness", 1.0))
        return {
            "e_pzc": zeros / 0.1,
            "roughness": roughness,
            "ln_beta0": -2 - self._sign * valency * onset / self._volts,
            "alpha": np.log(valency),
            "c_inner": capacity,
            "interaction": between(-12, 2),
            "q_saturation": between(*np.log([2, 15])),
            "c_covered": between(-0.5, 0.1),
        }

    def named(self, points: Array) -> dict[str, Array]:
        """Return every parameter, with a row for each point."""
        model, ones = self._model, np.ones((len(points), 1))
        at = {name: points[:, [index]] for index, name in enumerate(self._first)}
        p = {each.name: self._fixed.get(each.name, each.typical) * ones for each in model.parameters()}
        p |= {name: np.exp(at[name]) for name in ("roughness", "q_saturation") if name in at}
        if "e_pzc" in at:
            p["e_pzc"] = 0.1 * at["e_pzc"]
        if "c_inner" in at:
            level = model.inner.level(np.exp(at["c_inner"]))
            p |= {name: level for name in self._inner_names if name not in self._fixed}
        capacity = model.bare_capacity(p)
        if "c_covered" in at:
            p["c_covered"] = capacity * np.exp(at["c_covered"])
        if "alpha" in at:
            p["alpha"] = self._sign * np.exp(at["alpha"]) / (capacity * self._volts)
        if "ln_beta0" in at:
            # The coordinate is ln βa in the middle of the data, which moves little with the other parameters.
            charge = (
                capacity * (self._middle - p["e_pzc"])
                if model.control == "potential"
                else self._middle / p["roughness"]
            )
            p["ln_beta0"] = at["ln_beta0"] - self._log_activity - p["alpha"] * charge
        if "interaction" in at:
            p["interaction"] = at["interaction"] / model.end_coverage - model.own_field(p)
        return p

    def misses(self, points: Array) -> tuple[Array, Arrays]:
        """Return the weighted misses, which are NaN beyond the priors' usual limits, and the parameters."""
        p = self.named(points)
        misses, weights = weighted_misses(self._model, self._data, p)
        if "tension_pzc" in p and "tension_pzc" not in self._fixed:
            excess = (misses @ weights / (weights @ weights))[:, None]
            misses, p["tension_pzc"] = misses - excess * weights, p["tension_pzc"] - excess
        for each in self._model.parameters():
            if each.name not in self._fixed:
                misses = np.where((p[each.name] >= each.span[0]) & (p[each.name] <= each.span[1]), misses, np.nan)
        return misses, p


def _searched(model: "IonicAdsorption", data: Observations, fixed: Values) -> list[Values]:
    """Descend from the best of many trials, and return the distinct optima that fit nearly as well as the best."""
    space = _Space(model, data, fixed)
    points = space.first_points()
    points = points[np.argsort(_costs(space.misses(points)[0]), kind="stable")[:_DESCENTS]]
    if points.size:
        points = _descended(lambda some: space.misses(some)[0], points)
    misses, p = space.misses(points)
    costs, kept = _costs(misses), list[int]()
    for row in np.argsort(costs, kind="stable").tolist():
        is_new = all(np.abs(points[row] - points[other]).max(initial=0) > 0.3 for other in kept)
        if not kept or (is_new and costs[row] < 1.5 * costs[kept[0]]):
            kept.append(row)
    return [{name: float(values[row, 0]) for name, values in p.items()} for row in kept[:_MOST_STARTS]]


def _costs(misses: Array) -> Array:
    return np.nan_to_num(np.sum(misses**2, axis=-1), nan=np.inf, posinf=np.inf)


def _descended(misses_of: Callable[[Array], Array], points: Array) -> Array:
    """Levenberg and Marquardt's method for all the points at once, which costs little more than it does for one."""
    points, size = points.copy(), points.shape[1]
    damping, moving, nudge = np.full(len(points), 1e-2), np.arange(len(points)), 1e-5
    for _ in range(_MOST_STEPS):
        beside = points[moving, None] + nudge * np.vstack([np.zeros(size), np.eye(size)])
        rows = misses_of(beside.reshape(-1, size)).reshape(moving.size, size + 1, -1)
        costs = _costs(rows[:, 0])
        slopes = np.nan_to_num((rows[:, 1:] - rows[:, :1]) / nudge, posinf=0, neginf=0)
        curvature, gradient = slopes @ slopes.swapaxes(1, 2), slopes @ np.nan_to_num(rows[:, 0, :, None])
        scale = np.nan_to_num(costs, posinf=1.0) + 1e-12 * curvature.trace(axis1=1, axis2=2) + 1e-300
        added = (damping[moving] * scale)[:, None, None, None] * _DAMPINGS[:, None, None] * np.eye(size)
        trials = points[moving, None] - (np.linalg.pinv(curvature[:, None] + added) @ gradient[:, None])[..., 0]
        tried = _costs(misses_of(trials.reshape(-1, size))).reshape(moving.size, -1)
        best, least = tried.argmin(axis=1), tried.min(axis=1)
        better = least < costs
        points[moving[better]] = trials[better, best[better]]
        damping[moving] *= np.where(better, _DAMPINGS[best], 1e3)
        moving = moving[np.where(better, least < (1 - 1e-3) * costs, damping[moving] < 1e3)]
        if not moving.size:
            break
    return points
