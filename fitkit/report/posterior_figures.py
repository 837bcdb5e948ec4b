"""The corner plot and the trace."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fitkit.arrays import Array
from fitkit.report.palette import COLOURS
from fitkit.schema.fit import FitRecord

_MOST_IN_CORNER = 8
_BINS = 32
# In bins.
_SMOOTHING = 0.8
_LEVELS = (0.95, 0.68)


def corner_figure(record: FitRecord, labels: list[str]) -> Figure:
    names = list(record.samples)[:_MOST_IN_CORNER]
    count = len(names)
    shown = [_plotted(record.samples[name].ravel(), label) for name, label in zip(names, labels, strict=False)]
    edges = [_bin_edges(values) for values, _ in shown]
    figure = Figure(figsize=(2.2 + 1.9 * count, 1.8 + 1.9 * count), layout="constrained")
    grid = figure.add_gridspec(count, count)
    for row, (values, label) in enumerate(shown):
        for column, (across, across_label) in enumerate(shown[: row + 1]):
            axes = figure.add_subplot(grid[row, column])
            if column == row:
                _draw_marginal(axes, values, edges[row])
            else:
                _draw_joint(axes, across, values, edges[column], edges[row])
            axes.set_xlim(edges[column][0], edges[column][-1])
            axes.xaxis.set_major_locator(MaxNLocator(4, prune="lower"))
            axes.tick_params(labelrotation=45, labelbottom=row == count - 1, labelleft=column == 0)
            axes.xaxis.offsetText.set_visible(row == count - 1)
            axes.yaxis.offsetText.set_visible(column == 0)
            if row == count - 1:
                axes.set_xlabel(across_label, parse_math=False)
            if row and not column:
                axes.set_ylabel(label, parse_math=False)
    return figure


def _bin_edges(values: Array) -> Array:
    low, high = np.quantile(values, [0.001, 0.999])
    margin = max(0.03 * (high - low), 1e-13 * abs(high) + 1e-300)
    return np.linspace(low - margin, high + margin, _BINS + 1)


def _draw_marginal(axes: Any, values: Array, edges: Array) -> None:
    counts = np.histogram(values, edges)[0]
    axes.stairs(counts, edges, color=COLOURS[0])
    axes.set_ylim(0, 1.1 * counts.max())
    axes.vlines(np.quantile(values, [0.025, 0.5, 0.975]), *axes.get_ylim(), color=COLOURS[0], linestyle="--")
    axes.set_yticks([])


def _draw_joint(axes: Any, x: Array, y: Array, x_edges: Array, y_edges: Array) -> None:
    """The smallest regions that hold 95 and 68 % of a smoothed histogram."""
    blur = np.exp(-0.5 * (np.subtract.outer(np.arange(_BINS), np.arange(_BINS)) / _SMOOTHING) ** 2)
    blur /= blur.sum(axis=0)
    density = blur @ np.histogram2d(y, x, (y_edges, x_edges))[0] @ blur.T
    falling = np.sort(density, axis=None)[::-1]
    heights = np.unique(falling[np.searchsorted(np.cumsum(falling), np.multiply(_LEVELS, falling.sum()))])
    # The outer bins reach to the frame.
    places = [np.concatenate([each[:1], (each[1:] + each[:-1]) / 2, each[-1:]]) for each in (x_edges, y_edges)]
    density = np.pad(density, 1, mode="edge")
    shades = [(COLOURS[0], 1 / 3), (COLOURS[0], 1)][-heights.size :]
    axes.contourf(*places, density, [*heights, 2 * falling[0] + 1], colors=shades)
    axes.contour(*places, density, heights, colors=COLOURS[0])
    axes.set_ylim(y_edges[0], y_edges[-1])
    axes.yaxis.set_major_locator(MaxNLocator(4, prune="lower"))


def trace_figure(record: FitRecord, labels: list[str]) -> Figure:
    figure = Figure(figsize=(6.4, 1.0 + 1.2 * len(labels)), layout="constrained")
    panels = figure.subplots(len(labels), squeeze=False, sharex=True)[:, 0]
    thin = record.summary.sampling.thin if record.summary.sampling else 1
    for axes, draws, name in zip(panels, record.samples.values(), labels, strict=True):
        values, label = _plotted(draws, name)
        for index, ensemble in enumerate(values):
            lines = axes.plot(thin * np.arange(len(ensemble)), ensemble[:, :2], color=COLOURS[index % 8], linewidth=0.5)
            lines[0].set_label(f"ensemble {index + 1}")
        axes.set_ylabel(textwrap.fill(label, 18), parse_math=False)
        axes.yaxis.set_major_locator(MaxNLocator(4))
    panels[-1].set_xlabel("step after warm-up")
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False, fontsize=9
    )
    return figure


def _plotted(draws: Array, label: str) -> tuple[Array, str]:
    """A parameter that spans decades is shown by its logarithm."""
    low, high = np.quantile(draws, [0.01, 0.99])
    return (np.log10(draws), f"log₁₀ {label}") if draws.min() > 0 and high > 30 * low else (draws, label)
