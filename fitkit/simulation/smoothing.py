"""A smooth, falling free-area function through a simulated table, with the exact low-density terms."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy import linalg, optimize

from fitkit.arrays import Array
from fitkit.physics import free_area
from fitkit.physics.fluids.hard_bodies import from_free_area
from fitkit.physics.free_area import FreeArea
from fitkit.schema.simulation import Smooth

_MOST_FREE_TERMS = 8
# A term that moves the table by less than this many errors, at a size of 1, could only be fitted to noise.
_IMPERCEPTIBLE = 1e-6


def smooth(base: FreeArea, exact: list[float], exclusion: Array, z: Array | None = None) -> Smooth:
    """Add terms to `base`, which has one factor, for as long as the data call for them (by BIC).

    `exclusion` (−ln f) and `z` each have three rows: packing fractions, values and errors.
    """
    z = np.empty((3, 0)) if z is None else z
    start = replace(base, energy=free_area.with_series(base, exact))
    values, errors = np.concatenate([exclusion, z], axis=1)[1:]
    grid = np.linspace(0, base.end, 2400, endpoint=False)[1:]

    predicted = partial(tabulated_by, packings=exclusion[0], z_packings=z[0])
    count = min(_MOST_FREE_TERMS, values.size // 2 + 1, values.size)
    terms = [series_term(base, len(exact) + 1 + index) for index in range(count)]
    ideal = np.r_[np.zeros(exclusion.shape[1]), np.ones(z.shape[1])]
    design = np.array([(predicted(each) - ideal) / errors for each in terms]).T
    slopes = np.array([each.exclusion(grid)[1] for each in terms]).T
    target = (values - predicted(start)) / errors
    # −ln f only ever steepens, so half of its first slope is a safe floor.
    floor = -exact[0] / 2 - start.exclusion(grid)[1]
    candidates = []
    if (floor < 0).all():
        candidates.append((float(target @ target), np.empty(0)))
    for count in range(1, len(terms) + 1):
        norms = np.linalg.norm(design[:, :count], axis=0)
        if norms.min() < _IMPERCEPTIBLE or np.linalg.cond(design[:, :count] / norms) > 1e12:
            break
        added = _constrained_fit(design[:, :count], target, slopes[:, :count], floor)
        if (slopes[:, :count] @ added > floor + exact[0] / 4).all():
            candidates.append((float(np.sum((design[:, :count] @ added - target) ** 2)), added))
    chi2, added = min(candidates, key=lambda each: each[0] + each[1].size * max(np.log(values.size + 1), 2))
    freedom = values.size - added.size
    energy = (*start.energy, *map(float, added))
    end, exponent = float(base.end), float(base.factors[0][1])
    return Smooth(end, exponent, energy, base.stretch, base.supported, chi2 / freedom if freedom else None)


def tabulated_by(function: FreeArea, packings: Array, z_packings: Array) -> Array:
    """−ln f at the first packing fractions, followed by Z at the second."""
    return np.r_[function.exclusion(packings)[0], from_free_area(function).z(z_packings)]


def series_term(base: FreeArea, order: int) -> FreeArea:
    return FreeArea(base.dimension, energy=(*[0.0] * (order - 1), 1.0), stretch=base.stretch)


def _constrained_fit(design: Array, target: Array, limits: Array, floor: Array) -> Array:
    """Solve least squares subject to limits @ x ≥ floor, through its non-negative dual (Lawson and Hanson's LSI)."""
    orthogonal, triangle = np.linalg.qr(design)
    free = linalg.solve_triangular(triangle, orthogonal.T @ target)
    if (limits @ free >= floor).all():
        return np.asarray(free)
    dual = np.vstack([linalg.solve_triangular(triangle, limits.T, trans="T"), floor - limits @ free])
    dual /= np.linalg.norm(dual, axis=0)
    unit = np.eye(len(dual))[-1]
    residual = dual @ optimize.nnls(dual, unit, maxiter=100 * dual.shape[1])[0] - unit
    with np.errstate(all="ignore"):
        return np.asarray(free - linalg.solve_triangular(triangle, residual[:-1] / residual[-1], check_finite=False))
