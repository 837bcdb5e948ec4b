"""What a few of fitkit's models can do beyond a Declaration. Each is a further base class."""

from collections.abc import Callable, Iterable, Sequence

from fitkit.arrays import Array, Arrays
from fitkit.data.observations import Observations
from fitkit.models.declaration import Declaration
from fitkit.models.diagrams import Diagram
from fitkit.models.situation import Situation
from fitkit.schema.common import Axis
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


class Transformed:
    """It may be fitted in other coordinates than those of its data, in which the noise is then of one size."""

    is_transformed: bool = True
    judges_its_fit: bool = False
    """Criteria of its own have accepted these rows, and stand in place of the tests of the residuals."""

    def transformed(self, x: Arrays, y: Array) -> tuple[Array, Array]:
        """Return the new coordinate of these values, which must rise with them, and its slope against them."""
        raise NotImplementedError


def judges_its_fit(model: Declaration) -> bool:
    return isinstance(model, Transformed) and model.judges_its_fit


class Sorbing:
    """It relates the loading of an adsorbent to a pressure or a concentration, whichever of those it is fitted to."""

    driver_axis: Axis
    loading_axis: Axis
    heat_varies: bool = True
    """Whether its isosteric heat can change with the loading."""
    is_empirical: bool = False
    """Whether it only smooths the data, so that it can know no more than they show."""

    def adsorbed(self, x: Arrays, p: Arrays) -> Array:
        """Return the absolute loading at a fugacity or concentration. Each x may have a row for each set of p."""
        raise NotImplementedError

    def own_heat(self, loading: Array, p: Arrays) -> Array | None:
        """Return the isosteric heat in kJ/mol, if there is a formula for it."""
        return None

    def measured(self, x: Arrays, y: Array, p: Arrays) -> tuple[Array, Array]:
        """Return the fugacity or concentration, and the absolute loading, of each point of the data."""
        return x[self.driver_axis.name], y

    def other_axes(self) -> Iterable[tuple[Axis, ...]]:
        """Where it is not fitted to the loading: the variables of that, and then its axis."""
        return ()


class RivalProperty:
    """Real molecules often need other parameters for its quantity than for others, so a joint fit tests for that."""
