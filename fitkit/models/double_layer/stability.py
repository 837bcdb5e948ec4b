"""An interface is unstable where its potential falls as its charge rises. A grid of charges shows where."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array, Arrays
from fitkit.physics.double_layer.interface import Interface, InterfaceState
from fitkit.schema.notice import Notice

AtLevels = Callable[[Array, Arrays], Interface]
"""A function that gives the interface from concentrations and parameters."""
_LEVELS_IN_A_FIT = 3
_CHARGES_IN_A_FIT = 24
# The warning searches these charges, in C/m², which are all that electrodes reach.
_WIDE = np.linspace(-0.6, 0.6, 1201)


def _some(concentration: Array, most: int) -> Array:
    """Return at most this many of the distinct concentrations, evenly spread."""
    levels = np.unique(concentration)
    return levels[np.unique(np.linspace(0, levels.size - 1, most).round().astype(int))]


def _falling(state: InterfaceState, levels: int) -> NDArray[np.bool_]:
    """Return whether the potential falls in each step of the grid. The last two axes are concentrations and steps.

    The potentials are compared as well as the slopes, because a jump in θ shows only between two nodes.
    """
    potential, elastance = (
        np.reshape(each, (*each.shape[:-1], levels, -1))
        for each in np.broadcast_arrays(state.potential, state.elastance)
    )
    return np.asarray(~(np.diff(potential) > 0) | (np.minimum(elastance[..., 1:], elastance[..., :-1]) <= 0))


def is_stable(interface: AtLevels, p: Arrays, concentration: Array, state: InterfaceState) -> NDArray[np.bool_]:
    """Return whether each set of parameters is stable over the range of charges in `state`."""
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
        yield Notice.of(
            "unstable",
            f"These parameters are unstable {where}from a charge of {low:.3f} to {high:.3f} C/m²: "
            "the potential falls as the charge rises, so the capacity is negative and a real interface would "
            "jump. At a given potential, a value there is one of several.",
            "A smaller alpha, interaction or inner capacity removes that.",
        )
