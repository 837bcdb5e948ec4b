"""The numbers of each plot of a result, which the page draws."""

from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fitkit.report.wording import with_unit
from fitkit.schema.fit import Curve, FitRecord, Plot, Points, SetSummary
from fitkit.schema.study import StudyPlot
from fitkit.web.vocabulary import View

# A browser draws no more than this without a wait.
_MOST_POINTS = 4000


def evenly_chosen(count: int) -> NDArray[np.bool_]:
    """Which of so many points are drawn."""
    chosen = np.zeros(count, dtype=bool)
    chosen[np.linspace(0, count - 1, min(count, _MOST_POINTS)).round().astype(int)] = True
    return chosen


def plots_of_fit(record: FitRecord, headers: Collection[str]) -> list[View]:
    """`headers` are those of the table's own columns."""
    found = []
    for points, summary in zip([record.points, *record.points.others], record.summary.each_set(), strict=True):
        prefix = f"{summary.name}: " if summary.name else ""
        found.append(_of_points(summary.name or "fit", points, summary, headers))
        found += [_of_points(prefix + name, view, summary, headers) for name, view in points.views.items()]
        found += [_of_diagram(name, plot) for name, plot in points.plots.items()]
    # A line's number does not say which table it is in.
    tables = {choice for each in record.summary.sets for choice in each.selection if choice.startswith("table=")}
    return [each | {"rows_are_fixed": len(tables) > 1} for each in found]


def plot_of_study(plot: StudyPlot) -> View:
    return {
        "name": "curves",
        "x_label": plot.x_label,
        "y_label": plot.y_label,
        "marks": [_marks(each.label, each.x, each.y) for each in plot.series if not each.joined],
        "curves": [{"name": each.label, "x": each.x, "y": each.y} for each in plot.series if each.joined],
        "residuals": [_marks(each.label, each.x, each.y) for each in plot.residuals],
        "residual_label": "data − fit",
    }


def _of_points(name: str, points: Points, summary: SetSummary, headers: Collection[str]) -> View:
    axis, groups = points.inputs[0], np.array(points.groups or ["data"] * len(points.y))
    drawn = evenly_chosen(groups.size)

    def marks(**columns: Any) -> list[View]:
        arrays = {key: np.array(each) for key, each in columns.items() if each is not None}
        arrays |= {"x": np.array(points.x[axis.name]), "lines": np.array(points.lines)}
        return [
            {"name": group, **{key: each[drawn & (groups == group)].tolist() for key, each in arrays.items()}}
            for group in dict.fromkeys(groups.tolist())
        ]

    # A range acts on the table. Along what a model works out, such as a partial pressure, it would keep other rows.
    in_table = summary.columns.get(axis.name) in headers
    return {
        "name": name,
        "caption": points.caption,
        "x_label": with_unit(axis.label, axis.unit),
        "y_label": with_unit(points.output.label, points.output.unit),
        "range": {"name": axis.name, "unit": axis.unit} if in_table else None,
        "marks": marks(y=points.y, errors=points.stated_errors),
        "curves": list(map(_curve, points.curves)),
        "fitted": [] if points.curves else marks(y=points.fit),
        "residuals": marks(y=points.normalised_residuals),
        "residual_label": "residual ÷ error",
        "residual_limit": 2,
        "not_drawn": int((~drawn).sum()),
    }


def _of_diagram(name: str, plot: Plot) -> View:
    return {
        "name": name,
        "caption": plot.caption,
        "x_label": plot.x_label,
        "y_label": plot.y_label,
        "marks": [_marks(each.group or "data", each.x, each.fit) for each in plot.marks],
        "curves": list(map(_curve, plot.curves)),
        "is_linear": True,
        "residuals": [],
    }


def _curve(curve: Curve) -> View:
    return {"name": curve.group, "x": curve.x, "y": curve.fit, "model": curve.credible, "new_point": curve.predictive}


def _marks(name: str, x: Sequence[float | None], y: Sequence[float | None]) -> View:
    drawn = np.flatnonzero(evenly_chosen(len(x))).tolist()
    return {"name": name, "x": [x[index] for index in drawn], "y": [y[index] for index in drawn]}
