"""The figures of a result. They are made without pyplot, so no window opens and none is left behind."""

import io
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fitkit.arrays import Array
from fitkit.report.painter import KINDS, files_and_pngs
from fitkit.report.palette import COLOURS
from fitkit.report.posterior_figures import corner_figure, trace_figure
from fitkit.report.text import printable
from fitkit.report.wording import leading_plot, with_unit
from fitkit.schema.fit import Curve, FitRecord, Plot, Points, Summary

_MARKERS = "osD^v<>"
_BAND = "#5b6770"
_CROWDED = 1000
_DPI = 130
# In inches. The smaller a figure is, the larger its text is on a phone and in a journal's column.
_WIDTH, _HEIGHT = 6.0, 4.0
_STEEP = ("vapour_pressure", "saturated_vapour_density")
_Series = tuple[str, Any, Any, bool]


def figure_makers(record: FitRecord) -> dict[str, Callable[[], Figure]]:
    points, summary = record.points, record.summary
    makers: dict[str, Callable[[], Figure]] = {
        "fit": partial(fit_figure, points, summary),
        "residuals": partial(residual_figure, points, summary),
        **{name: partial(fit_figure, view, summary) for name, view in points.views.items()},
        **{name: partial(plot_figure, plot) for name, plot in points.plots.items()},
    }
    if record.samples:
        estimates = summary.parameters
        labels = [with_unit(estimates[name].label or name, estimates[name].unit) for name in record.samples]
        makers |= {"corner": partial(corner_figure, record, labels), "trace": partial(trace_figure, record, labels)}
    return makers


def leading_figure(record: FitRecord) -> Figure:
    return figure_makers(record)[leading_plot(record.summary, record.points)]()


def draw_figures(record: FitRecord) -> dict[str, Figure]:
    return {name: make() for name, make in figure_makers(record).items()}


def images(figure: Figure, kinds: Iterable[str]) -> dict[str, bytes]:
    """The figure as `png` or `pdf`, with no date in it, so that one result gives one file."""
    found = {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        FigureCanvasAgg(figure)
        figure.set_dpi(_DPI)
        # With a layout engine, even an idle one, each saving would draw the figure twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
        for kind in kinds:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=kind, dpi=_DPI, metadata={"CreationDate": None} if kind == "pdf" else None)
            found[kind] = buffer.getvalue()
    return found


def image_files(drawn: Mapping[str, Figure]) -> tuple[dict[str, bytes], dict[str, bytes]]:
    """The figures' files by file name, and their PNG images by figure."""
    return files_and_pngs({name: images(figure, KINDS) for name, figure in drawn.items()})


def warm_up() -> None:
    """Load the fonts and the writers that any figure needs."""
    figure = Figure(figsize=(1, 1))
    figure.text(0, 0, "1")
    images(figure, KINDS)


def _panels(points: Points, summary: Summary) -> tuple[Figure, list[tuple[Any, Points]]]:
    """A figure, and a part of it for each data set."""
    each = [points, *points.others]
    columns = min(-(-len(each) // 3), 3)
    rows = -(-len(each) // columns)
    size = (_WIDTH, _HEIGHT) if len(each) == 1 else (max(_WIDTH, 4.4 * columns), 3.5 * rows)
    figure = Figure(figsize=size, layout="constrained")
    if len(each) == 1:
        return figure, [(figure, points)]
    panels = list(np.ravel(np.array(figure.subfigures(rows, columns), dtype=object)))
    for panel, named in zip(panels, summary.sets, strict=False):
        panel.suptitle(printable(named.name), fontsize=10, parse_math=False)
    return figure, list(zip(panels, each, strict=False))


def fit_figure(points: Points, summary: Summary) -> Figure:
    figure, panels = _panels(points, summary)
    for panel, own in panels:
        _draw_fit(panel.subplots(), own)
    return figure


def residual_figure(points: Points, summary: Summary) -> Figure:
    figure, panels = _panels(points, summary)
    for panel, own in panels:
        _draw_residuals(panel, own)
    return figure


def _draw_fit(axes: Any, points: Points) -> None:
    _scatter(axes, points, np.array(points.y))
    groups = list(dict.fromkeys(points.groups))
    for curve in points.curves:
        _bands(axes, curve, np.zeros(len(curve.x)))
        colour = COLOURS[groups.index(curve.group) % 8] if curve.group in groups else "black"
        axes.plot(curve.x, _array(curve.fit), color=colour, linewidth=1, label="least squares")
    if not points.curves:
        axes.plot(points.x[points.inputs[0].name], points.fit, "k+", label="least squares")
    if points.output.name in _STEEP and 0 < 100 * min(points.y) < max(points.y):
        axes.set_yscale("log")
    _label(axes, points, with_unit(points.output.label, points.output.unit))
    _legend(axes)


def _draw_residuals(figure: Any, points: Points) -> None:
    upper, lower = figure.subplots(2, sharex=True, height_ratios=(3, 2))
    _scatter(upper, points, np.array(points.residuals))
    if len(points.curves) == 1:  # Those of several series would only hide one another.
        _bands(upper, points.curves[0], _array(points.curves[0].fit))
    if points.discrepancy:
        _draw_discrepancy(upper, points)
    _scatter(lower, points, np.array(points.normalised_residuals), bars=False)
    for limit in (-2, 2):
        lower.axhline(limit, color=_BAND, linewidth=0.7, linestyle=":")
    for axes in (upper, lower):
        axes.axhline(0, color="black", linewidth=0.8)
    upper.set_ylabel(with_unit("data − fit", points.output.unit), parse_math=False)
    _label(lower, points, "÷ stated error" if points.stated_errors else "÷ inferred error")


def _draw_discrepancy(axes: Any, points: Points) -> None:
    """A curve for each group of points that has one of its own. Scattered points of two variables get a mark each."""
    x, smooth = np.array(points.x[points.inputs[0].name]), np.array(points.discrepancy)
    groups = np.array(points.groups or [""] * x.size)
    style: dict[str, Any] = {"linestyle": "--"} if points.curves else {"linestyle": "", "marker": "_"}
    for index, group in enumerate(dict.fromkeys(groups)):
        order = np.flatnonzero(groups == group)[np.argsort(x[groups == group], kind="stable")]
        order = order[:: 1 + order.size // _CROWDED]
        axes.plot(
            x[order],
            smooth[order],
            color=COLOURS[index % 8] if points.groups else "black",
            linewidth=1,
            zorder=3,
            **style,
        )
    key = Line2D([], [], color="black", linewidth=1, label="discrepancy", **style)
    axes.legend(handles=[key], frameon=False, fontsize=8, loc="best")


def plot_figure(plot: Plot) -> Figure:
    figure = Figure(figsize=(_WIDTH, _HEIGHT), layout="constrained")
    axes = figure.subplots()
    groups = [marks.group for marks in plot.marks]
    for index, marks in enumerate(plot.marks):
        style: dict[str, Any] = {"color": COLOURS[index % 8], "markersize": 3.5, "label": printable(marks.group or "")}
        axes.plot(marks.x, _array(marks.fit), _MARKERS[index % 7], **style)
    for curve in plot.curves:
        _bands(axes, curve, np.zeros(len(curve.x)))
        colour = COLOURS[groups.index(curve.group) % 8] if curve.group in groups else "black"
        # A curve with no points of its own needs its own entry in the legend.
        label = "" if curve.group in groups else printable(curve.group or "")
        axes.plot(curve.x, _array(curve.fit), color=colour, linewidth=1, label=label)
    axes.set_xlabel(printable(plot.x_label), parse_math=False)
    axes.set_ylabel(printable(plot.y_label), parse_math=False)
    _legend(axes)
    return figure


def series_figure(x_label: str, y_label: str, series: list[_Series], residuals: list[_Series]) -> Figure:
    """Each series is a label, x, y, and whether its points are joined. One label has one colour."""
    figure = Figure(figsize=(_WIDTH, 5.4 if residuals else _HEIGHT), layout="constrained")
    panels = figure.subplots(2, sharex=True, height_ratios=(3, 2)) if residuals else [figure.subplots()]
    labels = [label for label, *_ in series + residuals]
    for axes, some, y_text in zip(panels, (series, residuals), (y_label, "data − fit"), strict=False):
        for label, x, y, joined in some:
            index = labels.index(label)
            style = "-" if joined else _MARKERS[index % 7]
            axes.plot(_array(x), _array(y), style, color=COLOURS[index % 8], markersize=3.5, label=printable(label))
        axes.grid(color="0.92")
        axes.set_ylabel(printable(y_text), parse_math=False)
    if residuals:
        panels[-1].axhline(0, color="black", linewidth=0.8)
    if residuals and 0 < 100 * min(residuals[0][1]) < max(residuals[0][1]):
        panels[0].set_xscale("log")
    panels[-1].set_xlabel(printable(x_label), parse_math=False)
    _legend(panels[0])
    return figure


def _array(numbers: Any) -> Array:
    return np.array(numbers, dtype=float)


def _scatter(axes: Any, points: Points, y: Array, *, bars: bool = True) -> None:
    x = np.array(points.x[points.inputs[0].name])
    groups = np.array(points.groups or ["data"] * x.size)
    crowded = x.size > _CROWDED
    for index, group in enumerate(dict.fromkeys(groups)):
        chosen = groups == group
        errors = np.array(points.stated_errors)[chosen] if points.stated_errors and bars and not crowded else None
        axes.errorbar(
            x[chosen],
            y[chosen],
            errors,
            fmt=_MARKERS[index % 7],
            color=COLOURS[index % 8],
            markersize=1 if crowded else 3.5,
            elinewidth=0.8,
            rasterized=crowded,
            # The space keeps matplotlib from hiding a label that starts with an underscore.
            label=" " + printable(group if len(group) <= 64 else group[:63] + "…"),
        )


def _bands(axes: Any, curve: Curve, baseline: Array) -> None:
    for band, alpha, label in ((curve.predictive, 0.16, "a new point"), (curve.credible, 0.4, "the model")):
        if band:
            low, high = _array(band) - baseline
            axes.fill_between(curve.x, low, high, color=_BAND, alpha=alpha, linewidth=0, label=f"95 % for {label}")


def _label(axes: Any, points: Points, ylabel: str) -> None:
    first = points.inputs[0]
    x = points.x[first.name]
    if min(x) > 0 and max(x) > 100 * min(x):
        axes.set_xscale("log")
    if axes.get_xscale() == "linear":
        axes.locator_params(axis="x", nbins=6)  # More labels would run together in the panels of a joint fit.
    axes.set_xlabel(with_unit(first.label, first.unit), parse_math=False)
    axes.set_ylabel(ylabel, parse_math=False)


def _legend(axes: Any) -> None:
    entries = dict(zip(*axes.get_legend_handles_labels()[::-1], strict=True))
    for text in axes.legend(
        entries.values(), entries.keys(), frameon=False, fontsize=8, loc="best", ncols=1 + len(entries) // 10
    ).get_texts():
        text.set_parse_math(False)
