"""The range of a BET fit as fitkit chooses it: its uncertainty, its warnings, and the plots that show it."""

import hashlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.cells import Rows
from fitkit.data.dataset import Dataset
from fitkit.data.sorption import is_relative_pressure_name
from fitkit.mentions import mention
from fitkit.models.diagrams import Diagram, Trace
from fitkit.models.situation import Situation
from fitkit.physics.sorption import bet_range
from fitkit.physics.sorption.bet_range import HIGHEST, USUAL_ROWS, BetRange, bet_ordinate
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

if TYPE_CHECKING:
    from fitkit.models.adsorption.bet import Bet

_FAULTS = (
    "loading · (1 − p/p₀) or the BET plot falls within it",
    f"its line has R² below {bet_range.LEAST_R_SQUARED}, or a negative c",
    "the monolayer is not complete within it",
    f"its c puts the monolayer over {100 * bet_range.MOST_MONOLAYER_ERROR:g} % away from where the isotherm has it",
)
# The BET plot shows the rows up to this many times the range's top, since the rest would dwarf a narrow range.
_SURROUNDINGS = 2.5


class ChosenRange(Setting, frozen=True):
    found: BetRange
    rows: Rows
    """Its rows in the table."""
    relative: Array
    loading: Array
    """These two are of the whole isotherm."""
    scale: float
    """It makes the ordinate of the BET plot change as fast as the loading does, at the top of the range."""
    move: tuple[float, ...] = (0.0, 0.0)
    """A change of ln q_max and ln c that the fit must make up for, which carries the choice into the quote."""

    @property
    def identity(self) -> str:
        """The choices for two isotherms are independent of each other."""
        return hashlib.sha256(self.loading.tobytes()).hexdigest()

    def moved(self, q_max: Array, constant: Array) -> tuple[Array, Array]:
        return q_max * np.exp(-self.move[0]), constant * np.exp(-self.move[1])

    def spread(self) -> Array:
        """Return independent changes of ln q_max and ln c, which have the mean squares of all the runs that pass."""
        monolayers, constants = self.found.rivals
        if monolayers.size < 2:
            return np.zeros((0, 2))
        differences = np.array([monolayers / self.found.monolayer - 1, np.log(constants / self.found.constant)])
        squares, directions = np.linalg.eigh(differences @ differences.T / monolayers.size)
        return np.asarray((directions * np.sqrt(np.maximum(squares, 0))).T)

    def notes(self) -> Iterator[str]:
        if not self.found.failed:
            count = self.found.rivals.shape[1]
            others = f"{count} ranges pass, and the quotes include their spread" if count > 1 else "No other passes"
            yield (
                f"Rouquerol's criteria chose {self.rows.size} of the {self.relative.size} rows, at p/p₀ from "
                f"{self.value}, and the straight line of the BET plot was fitted to them. {others}. The "
                "noise is given for the range's top. A line that misses the lowest loadings by far is usual."
            )

    def notices(self) -> Iterator[Notice]:
        if self.found.failed:
            faults = "; and ".join(
                _FAULTS[each] for each in self.found.failed if each < 3 or 2 not in self.found.failed
            )
            yield Notice.of(
                "outside-validity",
                f"No range of {bet_range.FEWEST_ROWS} rows or more meets Rouquerol's criteria, so the isotherm has no "
                f"BET area. The nearest was fitted, at p/p₀ from {self.value}, but {faults}.",
                f"Check p₀, measure more points around the knee, or choose a range yourself with {mention('ranges')}.",
            )
        elif self.rows.size < USUAL_ROWS:
            yield Notice.of(
                "bet-range",
                f"No range of {USUAL_ROWS} rows meets Rouquerol's criteria, so one of {self.rows.size} was fitted.",
                "Give the number of points with the area. If it is noise that breaks the criteria, give "
                f"{mention('ranges')}.",
            )


def range_settings(model: "Bet", dataset: Dataset) -> dict[str, Setting]:
    """Return the range, or else the reason why none is chosen."""
    wanted = model.settings["choose_range"]
    if wanted.value == "off" or model.output.name != "loading":
        return {}
    if wanted.origin != "given" and any(_limits_the_isotherm(dataset, name) for name in dataset.selection.ranges):
        return {"choose_range": Setting("off", "", "a range is given")}
    relative = model.relative({"pressure": dataset.in_unit("pressure", model.driver_axis.unit)})
    loading = dataset.in_unit("loading", model.output.unit)
    filled = np.isfinite(relative + loading)
    relative, loading = relative[filled], loading[filled]
    if wanted.origin != "given" and relative.size < USUAL_ROWS:
        return {"choose_range": Setting("off", "", f"under {USUAL_ROWS} rows")}
    if (found := bet_range.choose_range(relative, loading)) is None:
        return {"choose_range": Setting("off", "", f"under {bet_range.FEWEST_ROWS} rows up to p/p₀ = {HIGHEST}")}
    x, n = relative[found.rows], loading[found.rows]
    scale = float(n[-1] / bet_ordinate(x[-1], n[-1]))
    rows = dataset.rows[filled][found.rows]
    text = f"{x[0]:.3g} to {x[-1]:.3g}"
    return {"range": ChosenRange(text, "", "p/p₀, by Rouquerol's criteria", found, rows, relative, loading, scale)}


def _limits_the_isotherm(dataset: Dataset, name: str) -> bool:
    if is_relative_pressure_name(name) or name == "pressure":
        return True
    return not {"pressure", "relative_pressure", "loading"}.isdisjoint(dataset.named(name, "").roles)


def diagrams(model: "Bet", situation: Situation) -> Iterator[Diagram]:
    if not situation.fit:
        return
    if chosen := model.chosen:
        x, n, fitted = chosen.relative, chosen.loading, np.isin(np.arange(chosen.relative.size), chosen.found.rows)
    else:
        x, n, fitted = model.relative(situation.x), situation.fit.y, np.full(situation.fit.y.size, True)
    usable, unit = (x > 0) & (x < 1) & (n > 0), model.output.unit
    if not (fitted & usable).any():
        return
    low, high = x[fitted & usable].min(), x[fitted & usable].max()

    def traces(values: Array, shown: Any) -> list[Trace]:
        groups = (("the range fitted", fitted & shown), ("the other rows", ~fitted & shown))
        return [Trace(label, x[rows], values[rows]) for label, rows in groups if rows.any()]

    def line(p: Arrays) -> Array:
        return bet_ordinate(grid, model.function({"pressure": grid / model.relative({"pressure": np.ones(())})}, p))

    grid = np.linspace(low, high, 30)
    yield Diagram(
        "bet",
        f"The BET plot of the loading n{f', in {unit}' if unit else ''}, with the line through p/p₀ from {low:.3g} to "
        f"{high:.3g}. Its slope and intercept add up to 1/q_max.",
        "x = p/p₀",
        "x/(n(1 − x))",
        (
            *traces(bet_ordinate(x, n), usable & (x <= max(min(_SURROUNDINGS * high, 0.5), high))),
            Trace("the range fitted", grid, line),
        ),
    )
    yield Diagram(
        "rouquerol",
        "Rouquerol's plot. The BET equation can hold only where this curve rises, so the range must end by its top.",
        "x = p/p₀",
        "n(1 − x)" + (f" ({unit})" if unit else ""),
        tuple(traces(n * (1 - x), usable & (x <= max(min(2 * _SURROUNDINGS * high, 0.6), high)))),
    )
    if chosen:
        label = "loading" + (f" ({unit})" if unit else "")
        yield Diagram("isotherm", "The whole isotherm, and the range in it.", "p/p₀", label, tuple(traces(n, x > 0)))
