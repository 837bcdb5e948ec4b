"""What a few of fitkit's models can do beyond a Declaration. Each is a further base class."""

from collections.abc import Callable, Iterable, Sequence

from fitkit.arrays import Array
from fitkit.data.observations import Observations
from fitkit.models.declaration import Arrays, Declaration, Diagram, Situation
from fitkit.schema.notice import Notice

FittedSets = Sequence[tuple[Declaration, Situation]]


class Branched:
    """Its function can have two values, as a density has at one pressure, and the data decide which is meant.

    Both methods add entries to x, which tell the function.
    """

    def on_own_branches(self, x: Arrays, y: Array) -> Arrays:
        """Return the variables of measured points, each with the branch that its value is on."""
        raise NotImplementedError

    def branch_finder(self, data: Observations) -> Callable[[Arrays], Arrays] | None:
        """Return a function that gives new points the branches that these data imply. It must pickle."""
        raise NotImplementedError


class SeesAllSets:
    """It is also shown all the sets that have its parameters, its own among them, even if that is the only one."""

    def review_together(self, sets: FittedSets) -> Iterable[Notice]:
        return ()

    def diagrams_together(self, sets: FittedSets) -> Iterable[Diagram]:
        return ()


class RivalProperty:
    """Real molecules often need other parameters for its quantity than for others, so a joint fit tests for that."""
