"""A batch's forest plot: each fit's value and 95 % interval, with a panel for each parameter."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.report.palette import COLOURS
from fitkit.report.text import printable
from fitkit.report.wording import centre_and_ends, with_unit
from fitkit.schema.batch import BatchRecord

MOST_PANELS = 6
_MOST_NAMED, _LONGEST_LABEL = 60, 40
_FAR_WIDER = 3
_STYLES = {
    "no fault found": {"color": COLOURS[0], "marker": "o"},
    "read the warnings": {"color": COLOURS[4], "marker": "s"},
    "do not quote": {"color": COLOURS[7], "marker": "x"},
}
_MEANINGS = {"good": "no fault found", "caution": "read the warnings"}


def forest_figure(record: BatchRecord, labels: list[str]) -> Figure | None:
    fits = [(label, row) for label, row in zip(labels, record.fits, strict=True) if row.folder]
    panels: dict[tuple[str, str], list[tuple[int, Array, str]]] = {}
    for place, (_, row) in enumerate(fits, 1):
        for name, each in row.overview.items():
            if not each.fixed and each.value is not None:
                meaning = _MEANINGS.get(row.status, "do not quote")
                label = each.label or name
                unit = next(
                    (unit for own, unit in panels if own == label and units.compatible(unit, each.unit)), each.unit
                )
                numbers = units.convert(centre_and_ends(each), each.unit, unit)
                panels.setdefault((label, unit), []).append((place, numbers, meaning))
    if not panels:
        return None
    fullest = sorted(panels, key=lambda key: -len(panels[key]))[:MOST_PANELS]
    keys, named = [key for key in panels if key in fullest], len(fits) <= _MOST_NAMED
    height = 1.6 + 0.24 * len(fits) if named else 8
    figure = Figure(figsize=(max(6.0, 2.2 + 2.3 * len(keys)), height), layout="constrained")
    columns = figure.subplots(1, len(keys), sharey=True, squeeze=False)[0]
    for axes, key in zip(columns, keys, strict=True):
        _draw(axes, panels[key], size=4.5 if named else 2)
        axes.set_xlabel(printable(with_unit(*key)), parse_math=False)
    columns[0].set_ylim(len(fits) + 0.6, 0.4)
    if named:
        labels = [
            printable(label if len(label) <= _LONGEST_LABEL else "…" + label[-_LONGEST_LABEL:]) for label, _ in fits
        ]
        columns[0].set_yticks(range(1, len(fits) + 1), labels, parse_math=False, fontsize=9)
    else:
        columns[0].set_ylabel("fit, in the order of the table")
    used = [meaning for meaning in _STYLES if any(own == meaning for key in keys for _, _, own in panels[key])]
    handles = [Line2D([], [], label=meaning, **_STYLES[meaning]) for meaning in used]  # type: ignore[arg-type]
    figure.legend(handles=handles, loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    return figure


def _worth_showing(numbers: Array) -> Array:
    """Every value, and the ends of the intervals but for those of one so wide that it would flatten the others."""
    centres, ends = numbers[:, :1], numbers[:, 1:]
    reaches = np.abs(ends - centres)
    finite = np.isfinite(reaches)
    if not finite.any():
        return centres.ravel()
    longest = max(np.ptp(centres) / 2, _FAR_WIDER * np.quantile(reaches[finite], 0.5, method="lower"))
    return np.append(centres, np.clip(ends, centres - longest, centres + longest)[finite])


def _draw(axes: Any, entries: list[tuple[int, Array, str]], size: float) -> None:
    places, meanings = np.array([each[0] for each in entries]), np.array([each[2] for each in entries])
    numbers = np.array([each[1] for each in entries])
    # Loose fits that must not be quoted are often wild, and do not set the scale.
    tame = (meanings != "do not quote") | (numbers[:, 2] - numbers[:, 1] < np.abs(numbers[:, 0]))
    sound = numbers[tame] if tame.any() else numbers
    is_logarithmic = sound[:, 0].min() > 0 and sound[:, 0].max() > 30 * sound[:, 0].min()
    if is_logarithmic:
        axes.set_xscale("log")
        with np.errstate(divide="ignore"):
            sound = np.exp(_worth_showing(np.log(np.maximum(sound, 0))))
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4))
        sound = _worth_showing(sound)
    axes.update_datalim([(sound.min(), 1), (sound.max(), 1)])
    axes.margins(x=0.08)
    axes.autoscale_view()
    left, right = axes.set_xlim(axes.get_xlim())
    centres, lows, highs = np.clip(numbers, left, right).T
    for meaning, style in _STYLES.items():
        own = meanings == meaning
        axes.hlines(places[own], lows[own], highs[own], color=style["color"], linewidth=size / 3.5)
        sides = (
            (centres <= left, "<"),
            (centres >= right, ">"),
            ((centres > left) & (centres < right), style["marker"]),
        )
        for side, marker in sides:
            axes.plot(
                centres[own & side],
                places[own & side],
                marker,
                color=style["color"],
                markersize=size,
                clip_on=False,
                in_layout=False,
            )
    axes.grid(alpha=0.25)
