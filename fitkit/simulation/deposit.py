"""One run of random sequential adsorption, to true saturation.

Darts go only to voxels that may hold free space, which changes nothing but the waiting time. When few
hit, the voxels are split and the covered parts dropped, until none is left: Zhang & Torquato,
Phys. Rev. E 88, 053312 (2013).
"""

from collections.abc import Callable

import numpy as np

from fitkit.arrays import Array
from fitkit.physics.free_area import CLOSE_PACKING, PARTICLE_VOLUME
from fitkit.simulation.kernels import darts
from fitkit.simulation.kernels.cells import empty_cells
from fitkit.simulation.kernels.disk_grid import empty_grid

# Split the voxels once fewer darts than this hit. Lower values save memory, and higher ones darts.
_SPLIT_BELOW = {2: 0.1, 3: 0.02}
_VOXELS_AT_ONCE = 1 << 16


class Deposit:
    """Particles adsorbed in a box with these sides, in diameters."""

    def __init__(self, sides: Array, rng: np.random.Generator, *, periodic: bool = True) -> None:
        self.dimension = sides.size
        self.count = 0
        self._rng = rng
        # An open box is a periodic one with an empty rim that no exclusion zone can cross.
        box = sides if periodic else sides + 1
        self._most = int(np.prod(box) * CLOSE_PACKING[sides.size] / PARTICLE_VOLUME[sides.size]) + 1
        self._space = empty_grid(box, self._most) if sides.size == 2 else empty_cells(box, self._most)
        self._volume = np.prod(sides)
        counts = np.ceil(sides).astype(int)
        self._sides = np.pad(sides / counts, (0, 3 - sides.size))
        self._corners = np.ascontiguousarray(np.indices((*counts, 1)[:3]).reshape(3, -1).T * self._sides)
        # Smaller voxels than this cannot be told apart in double precision.
        self._finest = 4 * np.spacing(box.max())

    @property
    def positions(self) -> Array:
        """The particles' centres, in order of arrival."""
        return self._space.positions[: self.count, : self.dimension]

    @property
    def saturated(self) -> bool:
        return not len(self._corners)

    def free_area(self, probes: int) -> float:
        """An unbiased estimate of the present share of free space."""
        if self.saturated:
            return 0.0
        searched = len(self._corners) * np.prod(self._sides[: self.dimension]) / self._volume
        return float(searched * len(self._throw(probes)) / probes)

    def grow(self, target: int | None = None, pause: Callable[[], None] = lambda: None) -> None:
        """Add particles until there are `target`, or no space is left. `pause` is called between rounds."""
        target = self._most if target is None else target
        rate = 1.0
        while self.count < target and not self.saturated:
            thrown = int(min(max(len(self._corners), 256), 32 + 1.2 * (target - self.count) / rate))
            hits = self._throw(thrown)
            self.count = darts.settle(self._space, self.count, target, hits, self._rng)
            rate = (len(hits) + 1) / thrown
            if len(hits) < _SPLIT_BELOW[self.dimension] * thrown:
                self._split()
            pause()

    def _throw(self, count: int) -> Array:
        hits = np.empty((count, 3))
        return hits[: darts.throw(self._space, self._corners, tuple(self._sides), count, hits, self._rng)]

    def _split(self) -> None:
        kept = []
        for start in range(0, len(self._corners), _VOXELS_AT_ONCE):
            corners = self._corners[start : start + _VOXELS_AT_ONCE]
            parts = np.empty((len(corners) * 2**self.dimension, 3))
            kept.append(parts[: darts.split(self._space, corners, tuple(self._sides), parts)].copy())
        self._sides = self._sides / 2
        self._corners = np.concatenate(kept) if self._sides[0] > self._finest else np.empty((0, 3))
