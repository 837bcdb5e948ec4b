"""The F test of adding columns to a fit, made so that neither uneven noise nor a smooth misfit can pass it."""

from typing import NamedTuple

import numpy as np
from scipy import special

from fitkit.arrays import Array
from fitkit.inference.discrepancy.regression import Regression, orthonormal
from fitkit.inference.linear_term import LinearTerm

ALARM_BELOW = 1e-3
# The Bayes factor from which a smooth misfit is allowed for. One that is picked on less would flatter the columns.
_BEYOND_DOUBT = 300.0
# A kind of noise whose deviance is this much above that of the fit's own is ruled out.
_IMPLAUSIBLE = 20.0
# Where the fit passes through zero, a relative noise would vanish.
_LEAST_SIZE = 1e-4


class Evidence(NamedTuple):
    chance: float
    """The probability of so large a gain, if the columns have no effect."""
    effects: Array
    """The best multiple of each column."""
    plain_chance: float = 1.0
    """The chance if all the residuals are taken as noise, smooth or not."""


def evidence(linear: LinearTerm, added: Array, allowed: Array | None = None) -> Evidence:
    """The columns are changes in the data, in their unit. Those `allowed` are fitted with or without the `added`.

    If the noise is inferred it may be constant or relative, and the other kind must agree unless the data rule it out.
    """
    allowed = np.empty((len(added), 0)) if allowed is None else allowed
    with np.errstate(all="ignore"):
        (deviance, own), *others = (_test(linear, factors, added, allowed) for factors in reweightings(linear))
    plausible = [found for other, found in others if not other > deviance + _IMPLAUSIBLE]
    return max([own, *plausible], key=lambda found: found.chance)


def reweightings(linear: LinearTerm) -> list[Array]:
    """Factors on the residuals: for the fit's own kind of noise and, if that was inferred, for the other kind."""
    term, own = linear.term, np.ones(linear.fit.size)
    if term.data.u is not None or not linear.fit.any():
        return [own]
    if term.relative:
        return [own, term.errors / term.errors.max()]
    sizes = np.abs(linear.fit) / np.abs(linear.fit).max()
    return [own, 1 / np.maximum(sizes, _LEAST_SIZE)]


def _test(linear: LinearTerm, factors: Array, added: Array, allowed: Array) -> tuple[float, Evidence]:
    """The restricted deviance of this kind of noise, and the evidence under it."""
    known, new = (
        factors[:, None] * each
        for each in (np.hstack([linear.design, linear.standardised(allowed)]), linear.standardised(added))
    )
    first = orthonormal(known)
    second = orthonormal(new, first)
    design, count = np.hstack([first, second]), second.shape[1]
    if not count or design.shape[1] >= len(design):
        return np.inf, Evidence(1.0, np.zeros(added.shape[1]))
    full = Regression.of(linear.grid, design, factors * linear.residuals)
    # A smooth misfit is judged with the columns in, or their own effect would be taken for one.
    node = full.likeliest(_BEYOND_DOUBT)
    gains = np.maximum(full.cost_on_first(first.shape[1], [node, 0]) / full.cost[[node, 0]] - 1, 0)
    chance, plain_chance = map(float, special.fdtrc(count, full.dof, gains * full.dof / count))
    effects = np.linalg.lstsq(second.T @ new, full.shift[node, first.shape[1] :], rcond=None)[0]
    unweighted = np.linalg.svd(design / factors[:, None], compute_uv=False)
    deviance = full.dof * np.log(full.cost[0]) - 2 * (np.log(factors).sum() + np.log(unweighted).sum())
    return float(deviance - 2 * full.log_likelihood[node]), Evidence(chance, effects, plain_chance)
