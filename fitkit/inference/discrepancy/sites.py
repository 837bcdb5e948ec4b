"""Where a term's points lie, in the coordinates in which a discrepancy is smooth."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import distance

from fitkit.arrays import Array, Arrays

_DECADES_APART = 30
_CONSTANT = 0.002
# Beyond this many sites, neighbours are merged, so that the work that is not linear in the points stays bounded.
_MOST_SITES = 5000
_ALL_ARE_ANCHORS = 300
_ANCHORS = 150


class _Axis(NamedTuple):
    """One variable, scaled to run from 0 to 1 over the data."""

    name: str
    shift: float | None
    """What is added before the logarithm is taken, or None if it is not."""
    root: bool = False
    """Whether the square root is taken instead."""
    low: float = 0.0
    span: float = 1.0

    def scaled(self, x: Arrays) -> Array:
        values = np.sqrt(x[self.name]) if self.root else x[self.name]
        if self.shift is not None:
            values = np.log(np.maximum(values + self.shift, 1e-300))
        return (values - self.low) / self.span


def _axis(name: str, x: Arrays, *, root: bool) -> _Axis:
    values, shift = x[name], None
    if not root and values.min() >= 0 and values.max() > _DECADES_APART * (least := float(values[values > 0].min())):
        shift = 0.0 if values.min() > 0 else least
    raw = _Axis(name, shift, root).scaled(x)
    return _Axis(name, shift, root, float(raw.min()), float(np.ptp(raw)))


class Sites:
    """The distinct places at which each laboratory has measured."""

    def __init__(self, x: Arrays, laboratories: Any = None, roots: Collection[str] = ()) -> None:
        """`laboratories` holds a number for each point. The variables in `roots` are taken by their square roots."""
        varying = [name for name, values in x.items() if np.ptp(values) > _CONSTANT * np.abs(values).max()]
        self._axes = [_axis(name, x, root=name in roots) for name in varying]
        points = self.coordinates(x)
        labels = np.zeros(len(points)) if laboratories is None else laboratories
        self.of_point, cells = _numbered([*points.T, labels]), 4096
        while self.of_point.max() >= _MOST_SITES and cells > 1:
            self.of_point, cells = _numbered([*np.round(cells * points.T), labels]), cells // 2
        counts = np.bincount(self.of_point)
        self.places = np.column_stack([np.bincount(self.of_point, each) / counts for each in points.T])
        self.laboratories = np.round(np.bincount(self.of_point, labels) / counts)
        self.anchors = self._spread_out()
        """The sites from which the discrepancy is interpolated. If there are few, that is all of them."""

    def coordinates(self, x: Arrays) -> Array:
        columns = [axis.scaled(x) for axis in self._axes] or [np.zeros(np.size(next(iter(x.values()))))]
        return np.column_stack(columns)

    def correlations(self, places: Array, length: float) -> Array:
        """Matérn's function of order 3/2, between these places and the anchors."""
        apart = np.sqrt(3) * distance.cdist(places, self.places[self.anchors]) / length
        return np.asarray((1 + apart) * np.exp(-apart))

    def _spread_out(self) -> Any:
        if len(self.places) <= _ALL_ARE_ANCHORS:
            return np.arange(len(self.places))
        chosen, nearest = [0], np.full(len(self.places), np.inf)
        while len(chosen) < _ANCHORS:
            last = chosen[-1]
            apart = np.linalg.norm(self.places - self.places[last], axis=1)
            nearest = np.minimum(nearest, apart + (self.laboratories != self.laboratories[last]))
            chosen.append(int(nearest.argmax()))
        return np.array(chosen)


def _numbered(columns: list[Array]) -> Any:
    """A number for each row, which is the same for rows that are equal."""
    numbers = np.zeros(columns[0].size, dtype=np.int64)
    for column in columns:
        distinct, own = np.unique(column, return_inverse=True)
        numbers = np.unique(numbers * distinct.size + own, return_inverse=True)[1]
    return numbers
