"""The statistical error of a simulation's smooth function, as a few independent ways in which it may be off."""

from dataclasses import replace

import numpy as np

from fitkit.arrays import Array
from fitkit.physics import free_area
from fitkit.physics.free_area import FreeArea
from fitkit.schema.simulation import SimulationRecord
from fitkit.simulation.saved import smooth_function
from fitkit.simulation.smoothing import series_term, tabulated_by

_LOOSEST = {"rsa": 1 / 3, "equilibrium": 0.15}
"""Rows in which f has a larger relative error took no part in the smooth function."""


def moved_functions(record: SimulationRecord, step: float) -> list[FreeArea]:
    """The function, moved by `step` standard errors along each of its independent errors."""
    function = smooth_function(record)
    exact = free_area.exact_series(record.dim, equilibrium=record.simulation == "equilibrium")
    packings, z_packings, errors = _rows_fitted(record, function)
    # The series was cut where the table could not tell the next term from zero, which leaves that term uncertain too.
    orders = range(len(exact) + 1, len(function.energy) + 2)[: errors.size]
    ideal = tabulated_by(FreeArea(record.dim, energy=(0.0,)), packings, z_packings)
    columns = [(tabulated_by(series_term(function, order), packings, z_packings) - ideal) / errors for order in orders]
    design = np.reshape(columns, (len(orders), errors.size)).T
    norms = np.linalg.norm(design, axis=0)
    response = np.linalg.pinv(design / norms) / norms[:, None]
    turn, sizes, _ = np.linalg.svd(response * norms[:, None], full_matrices=False)
    # Of the two directions, that is taken in which f still falls far beyond the table.
    found = [
        _with_terms(function, len(exact), step * np.copysign(1, mode[-1]) * mode) for mode in (turn * sizes).T / norms
    ]
    if record.saturation:
        # The rows of adsorption come from the same runs, so they also err together.
        found.append(_with_terms(function, len(exact), step * response.sum(axis=1)))
        ((rate, exponent),) = function.factors
        base = replace(function, factors=((1 / (1 / rate + step * record.saturation.stderr), exponent),), energy=())
        moved = replace(base, energy=(*free_area.with_series(base, exact), *function.energy[len(exact) :]))
        change = tabulated_by(function, packings, z_packings) - tabulated_by(moved, packings, z_packings)
        found.append(_with_terms(moved, len(exact), response @ (change / errors)))
    return found


def _rows_fitted(record: SimulationRecord, function: FreeArea) -> tuple[Array, Array, Array]:
    """The packing fractions at which −ln f was fitted, those at which Z was, and the errors of both in turn."""
    packings, f, errors = record.free_area.arrays()
    inside = packings <= min(function.supported, function.end * (1 - 1e-9))
    usable = inside & (errors > 0) & (errors < _LOOSEST[record.simulation] * f)
    z_errors = record.z.arrays()[2] if record.z else np.zeros(packings.size)
    with_z = inside & (z_errors > 0)
    return packings[usable], packings[with_z], np.r_[errors[usable] / f[usable], z_errors[with_z]]


def _with_terms(function: FreeArea, first: int, changes: Array) -> FreeArea:
    energy = np.append(function.energy, 0.0)
    energy[first : first + changes.size] += changes
    return replace(function, energy=tuple(energy.tolist()))
