"""Long arrays of states, taken a few at a time, so that a function's temporary arrays stay in the processor's cache."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fitkit.arrays import Array


def in_blocks(function: Callable[..., Array], size: int, *arguments: ArrayLike) -> Array:
    """Broadcast the arguments, and give `function` up to `size` of their elements at once, as flat arrays.

    Its result has those elements along its last axis, which is replaced by the arguments' shape.
    """
    arrays = np.broadcast_arrays(*arguments)
    flat = [each.ravel() for each in arrays]
    blocks = [function(*(each[first : first + size] for each in flat)) for first in range(0, flat[0].size or 1, size)]
    return np.concatenate(blocks, axis=-1).reshape((*blocks[0].shape[:-1], *arrays[0].shape))
