"""Whether E(σ) turns back, which is looked for on a grid of charges at each concentration."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array
from fitkit.models.declaration import Arrays
from fitkit.physics.double_layer.interface import Interface, State
from fitkit.schema.notice import Notice

AtLevels = Callable[[Array, Arrays], Interface]
"""From concentrations and parameters."""
_LEVELS_IN_A_FIT = 3
_CHARGES_IN_A_FIT = 24
# Charges in C/m² that electrodes reach, in steps of 0.001.
_WIDE = np.linspace(-0.6, 0.6, 1201)


def _some(concentration: Array, most: int) -> Array:
    levels = np.unique(concentration)
    return levels[np.unique(np.linspace(0, levels.size - 1, most).round().astype(int))]


def _falling(state: State, levels: int) -> NDArray[np.bool_]:
    """For each step of the grid, with a last two axes of levels and steps. A jump in θ shows only between nodes."""
    potential, elastance = (
        np.reshape(each, (*each.shape[:-1], levels, -1))
        for each in np.broadcast_arrays(state.potential, state.elastance)
    )
    return np.asarray(~(np.diff(potential) > 0) | (np.minimum(elastance[..., 1:], elastance[..., :-1]) <= 0))


def is_stable(interface: AtLevels, p: Arrays, concentration: Array, state: State) -> NDArray[np.bool_]:
    """Over the range of charges in `state`, for each set of parameters."""
    levels = _some(concentration, _LEVELS_IN_A_FIT)
    charges = np.broadcast_to(state.charge, state.potential.shape)
    low, high = charges.min(axis=-1, keepdims=True), charges.max(axis=-1, keepdims=True) + 1e-6
    grid = low + (high - low) * np.tile(np.linspace(0, 1, _CHARGES_IN_A_FIT), levels.size)
    between = interface(np.repeat(levels, _CHARGES_IN_A_FIT), p).at_charge(grid)
    return np.asarray(~_falling(between, levels.size).any(axis=(-2, -1)))[..., None]


def review(interface: AtLevels, p: Arrays, concentration: Array, *, fitted: bool) -> Iterator[Notice]:
    levels = _some(concentration, 12)
    falling = _falling(interface(np.repeat(levels, _WIDE.size), p).at_charge(np.tile(_WIDE, levels.size)), levels.size)
    if falling.any():
        steps = np.flatnonzero(falling.any(axis=0))
        low, high = _WIDE[steps[0]], _WIDE[steps[-1] + 1]
        where = "outside the data, " if fitted else ""
        yield Notice(
            "unstable",
            f"These parameters are unstable {where}from a charge of {low:.3f} to {high:.3f} C/m²: "
            "the potential falls as the charge rises, so the capacity is negative and a real interface would "
            "jump. At a given potential, a value there is one of several. A smaller alpha, interaction or inner "
            "capacity removes that.",
        )
