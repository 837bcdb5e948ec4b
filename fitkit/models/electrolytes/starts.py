"""Starting values for the electrolyte theories, most of whose parameters enter linearly."""

from collections.abc import Callable, Sequence

import numpy as np

from fitkit.arrays import Array, Arrays, Values


def best_of_scans(misses: Callable[[Arrays], Array], scans: Sequence[Arrays], linear: Sequence[str]) -> list[Values]:
    """The best point of each scan, the best first. At each point, the `linear` parameters are solved for.

    `misses` gives weighted residuals, with a row for each set of parameters.
    """
    zeros, found = {name: np.zeros((1, 1)) for name in linear}, []
    for scan in scans:
        left = misses(zeros | dict(scan))
        usable = np.flatnonzero(np.isfinite(left).all(axis=1))
        if not usable.size:
            continue
        one = zeros | {name: values[usable[:1]] for name, values in scan.items()}
        design = np.array([left[usable[0]] - misses({**one, name: zeros[name] + 1})[0] for name in linear])
        design = design.reshape(len(linear), left.shape[1])
        norms = np.linalg.norm(design, axis=1) + 1e-300
        solved = left[usable] @ np.linalg.pinv(design / norms[:, None], 1e-10) / norms
        costs = np.sum((left[usable] - solved @ design) ** 2, axis=1)
        best = costs.argmin()
        values = {name: float(values[usable[best], 0]) for name, values in scan.items()}
        found.append((costs[best], values | dict(zip(linear, map(float, solved[best]), strict=True))))
    return [values for _, values in sorted(found, key=lambda pair: pair[0])]
