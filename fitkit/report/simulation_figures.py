"""The figures of a simulation."""

import itertools
from typing import Any

import numpy as np
from matplotlib.collections import EllipseCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fitkit.arrays import Array
from fitkit.report.palette import COLOURS
from fitkit.report.simulation import Curves
from fitkit.schema.simulation import OpenRsa, SimulationRecord
from fitkit.simulation.saved import packing_fraction

_ZONE = "#b9d9ec"
_WIDEST_VIEW = 16.0
_SHARE_OF_EARLY_VIEW = 0.55


def draw_figures(record: SimulationRecord, positions: Array, curves: Curves) -> dict[str, Figure]:
    return {"free_area": _free_area_figure(record, curves), "configuration": _configuration_figure(record, positions)}


def _free_area_figure(record: SimulationRecord, curves: Curves) -> Figure:
    figure = Figure(figsize=(8.6, 7.2), layout="constrained")
    panels = figure.subplot_mosaic([["linear", "log"], ["difference"] * 2, ["pull"] * 2], height_ratios=(5, 3, 2))
    packings, values, errors = record.free_area.arrays()
    grid = np.linspace(0, 1.02 * max(packings.max(), record.saturation.value if record.saturation else 0), 400)
    own, order = next(iter(curves.values())), np.argsort(packings)
    for colour, (name, curve) in zip(("black", *COLOURS), curves.items(), strict=False):
        panels["linear"].plot(grid, curve(grid), color=colour, linewidth=1, label=name)
        panels["log"].plot(grid, np.where(curve(grid) > 0, curve(grid), np.nan), color=colour, linewidth=1)
        difference = (values - curve(packings))[order]
        panels["difference"].errorbar(packings[order], difference, errors[order], fmt=".-", color=colour, linewidth=0.7)
    marks: dict[str, Any] = {"color": "black", "markersize": 3, "markerfacecolor": "white", "elinewidth": 0.7}
    for name in ("linear", "log"):
        panels[name].errorbar(packings, values, errors, fmt="o", label="simulated", **marks)
        panels[name].set(xlabel="packing fraction", ylabel="free area f", xlim=(0, grid[-1]))
    panels["linear"].legend(frameon=False, fontsize=8)
    panels["log"].set(yscale="log", ylim=(values[values > 0].min(initial=0.05) / 5, 1.5))
    panels["difference"].set(ylabel="simulated − curve", xlim=(0, grid[-1]))
    panels["pull"].errorbar(packings, (values - own(packings)) / errors, fmt="o", **marks)
    panels["pull"].set(xlabel="packing fraction", ylabel="(simulated − smooth)\n÷ error", xlim=(0, grid[-1]))
    for level in (-2, 0, 2):
        panels["pull"].axhline(level, color="0.4", linewidth=0.7, linestyle=":" if level else "-")
    return figure


def _configuration_figure(record: SimulationRecord, positions: Array) -> Figure:
    views = {"": positions}
    if record.simulation == "rsa":
        early = positions[: max(int(_SHARE_OF_EARLY_VIEW * len(positions)), 1)]
        views = {f"after {_SHARE_OF_EARLY_VIEW:.0%} of the arrivals": early, "saturated": positions}
    figure = Figure(figsize=(0.6 + 4 * len(views), 4.5), layout="constrained")
    for axes, (label, shown) in zip(figure.subplots(1, len(views), squeeze=False)[0], views.items(), strict=True):
        _draw_plane(axes, record, shown)
        axes.set_title(label or f"packing fraction {packing_fraction(record.configuration):.3g}", fontsize=10)
    particle = "particle, cut through the middle plane" if record.dim == 3 else "particle"
    names = (particle, "exclusion zone", "free")
    patches = [Patch(color=colour) for colour in (COLOURS[0], _ZONE, COLOURS[1])]
    figure.legend(patches, names, loc="outside lower center", ncols=3, frameon=False, fontsize=7)
    return figure


def _draw_plane(axes: Any, record: SimulationRecord, positions: Array) -> None:
    """Draw a corner of the box. For spheres it is the cut through the box's middle."""
    sides = np.array(record.configuration.sides)
    view = min(sides[0], _WIDEST_VIEW)
    heights = np.abs(positions[:, 2] - sides[2] / 2) if record.dim == 3 else np.zeros(len(positions))
    shifts = [0.0] if isinstance(record.plan, OpenRsa) else [-sides[0], 0.0, sides[0]]
    for radius, style in ((1, {"facecolor": _ZONE}), (0.5, {"facecolor": COLOURS[0], "edgecolor": "white"})):
        for shift in itertools.product(shifts, repeat=2):
            centres = positions[:, :2] + shift
            seen = (heights < radius) & (np.abs(centres - view / 2) < view / 2 + radius).all(axis=1)
            widths = 2 * np.sqrt(radius**2 - heights[seen] ** 2)
            place = {"offsets": centres[seen], "offset_transform": axes.transData}
            axes.add_collection(EllipseCollection(widths, widths, 0, units="xy", linewidth=0.3, **place, **style))
    if isinstance(record.plan, OpenRsa):
        low, high = record.plan.margin, record.plan.side - record.plan.margin
        axes.plot([low, high, high, low, low], [low, low, high, high, low], "k--", linewidth=0.8)
    axes.set(xlim=(0, view), ylim=(0, view), aspect="equal", xlabel="x (diameters)", ylabel="y (diameters)")
    axes.set_facecolor(COLOURS[1])
