"""The corner plot and the trace."""

import logging
import textwrap

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fitkit.arrays import Array
from fitkit.report.palette import COLOURS
from fitkit.schema.fit import FitRecord

_MOST_IN_CORNER = 8


def corner_figure(record: FitRecord, labels: list[str]) -> Figure:
    import corner

    names = list(record.samples)[:_MOST_IN_CORNER]
    count = len(names)
    shown = [_plotted(record.samples[name].ravel(), label) for name, label in zip(names, labels, strict=False)]
    columns = np.column_stack([values for values, _ in shown])
    lows, highs = np.quantile(columns, [0.001, 0.999], axis=0)
    margins = np.maximum(0.03 * (highs - lows), 1e-13 * np.abs(highs) + 1e-300)
    figure = Figure(figsize=(2.2 + 1.9 * count, 1.8 + 1.9 * count))
    quiet = logging.Filter("nothing")  # corner logs a complaint when a contour level is empty.
    logging.root.addFilter(quiet)
    try:
        corner.corner(
            columns,
            fig=figure,
            range=list(zip(lows - margins, highs + margins, strict=True)),
            bins=32,
            smooth=0.8,
            color=COLOURS[0],
            levels=(0.68, 0.95),
            quantiles=(0.025, 0.5, 0.975),
            plot_datapoints=False,
            plot_density=False,
            fill_contours=True,
            max_n_ticks=4,
        )
    finally:
        logging.root.removeFilter(quiet)
    grid = np.reshape(np.array(figure.axes, dtype=object), (count, count))
    for index, (_, label) in enumerate(shown):
        grid[-1, index].set_xlabel(label, parse_math=False)
        if index:
            grid[index, 0].set_ylabel(label, parse_math=False)
    figure.set_layout_engine("constrained")
    return figure


def trace_figure(record: FitRecord, labels: list[str]) -> Figure:
    figure = Figure(figsize=(7.2, 1.0 + 1.4 * len(labels)), layout="constrained")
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
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False)
    return figure


def _plotted(draws: Array, label: str) -> tuple[Array, str]:
    """A parameter that spans decades is shown by its logarithm."""
    low, high = np.quantile(draws, [0.01, 0.99])
    return (np.log10(draws), f"log₁₀ {label}") if draws.min() > 0 and high > 30 * low else (draws, label)
