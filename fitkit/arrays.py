"""The array type that numerical code passes around."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Arrays = Mapping[str, Array]
Values = dict[str, float]

# glibc hands freed memory back to the system unless it has seen a larger block freed, and a model's temporary arrays
# then cost a page fault for every 4 kB. Freeing this block, which is never touched, halves the time of a large batch.
np.empty(8_000_000, dtype=np.uint8)


def as_arrays(named: Mapping[str, ArrayLike]) -> dict[str, Array]:
    """Plain numbers by name, as a model's function takes them."""
    return {name: np.asarray(value) for name, value in named.items()}
