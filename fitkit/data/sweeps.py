"""The cycles of a potential that sweeps up and down, and the current of each direction on one grid."""

import itertools
from dataclasses import dataclass

import numpy as np

from fitkit.arrays import Array
from fitkit.data.cells import Rows

GRID = 0.01
"""In volts."""
SETTLING = 0.03
"""The current takes a while to settle after the start and after each turn, so this much is left out there, in volts."""
# A reversal smaller than this share of the window is noise, or the hand of whoever traced the curve.
_LEAST_TURN = 0.1
_WHOLE = 0.95
_FEWEST_POINTS = 3


@dataclass(frozen=True)
class Cycle:
    rising: tuple[Rows, ...]
    """The settled points of each stretch that rises. A cycle that starts between its limits has two one way."""
    falling: tuple[Rows, ...]
    points: Rows
    """The rising point nearest to each node of the grid that both directions pass, in order of potential."""


def sweep_ends(potential: Array) -> list[int]:
    """Return the places at which the first sweep starts, each turn is made, and the last sweep ends."""
    least = _LEAST_TURN * np.ptp(potential)
    moved = np.flatnonzero(np.diff(potential))
    reversals = moved[1:][np.diff(np.diff(potential)[moved] > 0)]
    turns: list[int] = []
    direction, lowest, highest = 0, 0, 0
    for place in (*reversals.tolist(), potential.size - 1):
        lowest = place if potential[place] < potential[lowest] else lowest
        highest = place if potential[place] > potential[highest] else highest
        if direction <= 0 and potential[place] - potential[lowest] > least:
            turns.append(lowest)
            direction, highest = 1, place
        elif direction >= 0 and potential[highest] - potential[place] > least:
            turns.append(highest)
            direction, lowest = -1, place
    return [*turns, highest if direction > 0 else lowest]


def cycles_of(potential: Array) -> list[Cycle]:
    """A cycle runs from the first potential to both limits and back, as a potentiostat counts it."""
    ends = sweep_ends(potential)
    if len(ends) < 3:
        return []
    sweeps = [_settled(potential, first, last) for first, last in itertools.pairwise(ends)]
    sign = np.sign(potential[ends[1]] - potential[ends[0]])
    beyond_start = sign * (potential - potential[ends[0]]) >= 0
    found = []
    for number in range(0, len(sweeps) - 1, 2):
        outward = [sweeps[number][beyond_start[sweeps[number]]]]
        outward += [sweep[~beyond_start[sweep]] for sweep in sweeps[number + 2 : number + 3]]
        stretches = tuple(each for each in outward if each.size), (sweeps[number + 1],)
        rising, falling = stretches if sign > 0 else stretches[::-1]
        found.append(Cycle(rising, falling, _shared_nodes(potential, rising, falling)))
    return found


def last_whole(cycles: list[Cycle], potential: Array) -> int | None:
    """Return the index of the last cycle that spans as much as any does, or None if none has enough points."""
    spans = np.array([np.ptp(potential[each.points]) if is_usable(each) else 0.0 for each in cycles])
    return int(np.flatnonzero(spans >= _WHOLE * spans.max())[-1]) if spans.any() else None


def is_usable(cycle: Cycle) -> bool:
    return cycle.points.size >= _FEWEST_POINTS


def nodes_of(potential: Array) -> Array:
    # The small offset keeps points that lie just halfway between two nodes from going either way by rounding.
    return np.floor(potential / GRID + 0.5 + 1e-6)


def current_at(wanted: Array, potential: Array, current: Array) -> Array:
    """Average the current around each node, and carry it along its slope to the wanted potentials.

    Interpolating between the averages instead would make the errors of neighbouring points alike.
    """
    _, bins, counts = np.unique(nodes_of(potential), return_inverse=True, return_counts=True)
    centres, means = (np.bincount(bins, each) / counts for each in (potential, current))
    nearest = np.searchsorted((centres[1:] + centres[:-1]) / 2, wanted)
    before, after = np.maximum(nearest - 1, 0), np.minimum(nearest + 1, centres.size - 1)
    slopes = (means[after] - means[before]) / (centres[after] - centres[before])
    return np.asarray(means[nearest] + slopes * (wanted - centres[nearest]))


def _settled(potential: Array, first: int, last: int) -> Rows:
    rows, limits = np.arange(first, last + 1), np.sort(potential[[first, last]])
    margin = SETTLING - GRID / 2
    return rows[(potential[rows] >= limits[0] + margin) & (potential[rows] <= limits[1] - margin)]


def _shared_nodes(potential: Array, rising: tuple[Rows, ...], falling: tuple[Rows, ...]) -> Rows:
    up, down = (np.concatenate([np.empty(0, np.intp), *each]) for each in (rising, falling))
    if min(np.unique(nodes_of(potential[each])).size for each in (up, down)) < _FEWEST_POINTS:
        return up[:0]
    nodes = nodes_of(potential[up])
    order = np.lexsort((np.abs(potential[up] - GRID * nodes), nodes))
    nearest = up[order[np.unique(nodes[order], return_index=True)[1]]]
    passed = np.zeros(nearest.size, dtype=bool)
    for stretch in filter(len, falling):
        passed |= (potential[nearest] >= potential[stretch].min()) & (potential[nearest] <= potential[stretch].max())
    return nearest[passed]
