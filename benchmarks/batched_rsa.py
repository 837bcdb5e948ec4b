"""Random sequential adsorption as one would write it with NumPy and a KD-tree: the yardstick for simulation.py."""

import numpy as np
from scipy.spatial import KDTree


def tree_of(points, side):
    return KDTree(points, boxsize=side, balanced_tree=False, compact_nodes=False)


def adsorb(count, side, rng, batch_share):
    """Adsorb `count` disks of diameter 1 in a periodic square. Each batch has `batch_share` × `count` darts."""
    placed = np.empty((0, 2))
    while len(placed) < count:
        darts = rng.random((int(batch_share * count), 2)) * side
        if len(placed):
            darts = darts[np.isinf(tree_of(placed, side).query(darts, distance_upper_bound=1)[0])]
        placed = np.concatenate([placed, darts[first_come(darts, side)]])
    return placed[:count]


def first_come(darts, side):
    """Which darts would stay if they arrived one at a time."""
    earlier, later = tree_of(darts, side).query_pairs(1, output_type="ndarray").T
    stays = np.ones(len(darts), dtype=bool)
    while earlier.size:
        waiting = np.zeros(len(darts), dtype=bool)
        waiting[later] = True
        stays[later[~waiting[earlier]]] = False
        undecided = stays[earlier] & stays[later]
        earlier, later = earlier[undecided], later[undecided]
    return stays
