"""The plots that electrochemists read."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.data.reduction import Reduction
from fitkit.models.diagrams import Diagram, Trace
from fitkit.models.double_layer.curves import each_curve
from fitkit.models.double_layer.inner_layer import InnerLayer
from fitkit.physics.double_layer.interface import AdsorbingInterface, Interface, InterfaceState
from fitkit.physics.free_area import CLOSE_PACKING

_PARSONS_ZOBEL_CHARGES = (-0.03, 0.0, 0.03)
_MOST_CURVES = 12
# A coverage outside these shares of saturation is too poorly known to take logarithms of.
_TELLING_COVERAGE = (0.02, 0.9)


def of_reduction(reduction: Reduction) -> Iterator[Diagram]:
    for plot in reduction.plots:
        traces = tuple(Trace(label, *points) for label, points in plot.points.items())
        yield Diagram(plot.name, plot.caption, plot.x_label, plot.y_label, traces)


def coverage(
    function: Callable[[Array, Array, Arrays], Array], label: str, along: Array, concentration: Array, implied: Array
) -> Diagram:
    """`function` gives θ from the variable, the concentration and the parameters. `implied` is θ from the data."""
    traces, groups = [], sorted(each_curve(concentration, along), key=min)
    for group in groups[:: 1 + (len(groups) - 1) // _MOST_CURVES]:
        level, grid = concentration[group[0]], np.linspace(along[group].min(), along[group].max(), 80)
        fitted = partial(function, grid, np.full(grid.size, level))
        traces += [Trace(f"{level:.5g} mol/L", along[group], implied[group]), Trace(f"{level:.5g} mol/L", grid, fitted)]
    return Diagram(
        "coverage",
        "The coverage, with a 95 % band that takes the model as true. The table of values has wider uncertainties, "
        "which allow for its misfit. Points that were not measured as such come from the data's charge and potential, "
        "without the isotherm.",
        label,
        "coverage θ",
        tuple(traces),
    )


def inner_layer(
    inner: InnerLayer, p: Arrays, state: InterfaceState, concentration: Array, measured: Array | None, fitted: Array
) -> Diagram:
    charges = p["roughness"] * state.charge
    traces = []
    if measured is not None:
        elastance = inner.layer(p)(state.charge)[1] + p["roughness"] * (1 / measured - 1 / fitted)
        # Where the diffuse layer takes nearly all, what is left is noise.
        left = np.where(elastance > 0.1 * inner.layer(p)(state.charge)[1], 1 / elastance, np.nan)
        # The curves keep the file's order, so that their colours match those in the plot of the fit.
        groups = sorted(each_curve(concentration, charges), key=min)
        if len(groups) <= _MOST_CURVES:
            traces = [Trace(f"{concentration[group[0]]:.5g} mol/L", charges[group], left[group]) for group in groups]
        else:
            traces = [Trace("data", charges, left)]
    grid = np.linspace(charges.min(), charges.max(), 120)

    def capacity(values: Arrays) -> Array:
        return np.asarray(np.ones_like(grid) / inner.layer(values)(grid / values["roughness"])[1])

    return Diagram(
        "inner_layer",
        "The inner layer's capacity per true area, with its 95 % band. The points are the data, less the rest of the "
        "fitted model. Curves for all concentrations should coincide; where they part, ions adsorb or the model fails.",
        "measured charge density (C/m²)",
        "inner-layer capacity (F/m²)",
        (*traces, Trace("fit", grid, capacity)),
    )


def _at_charge(wanted: float, charges: Array, concentration: Array, values: Array) -> tuple[Array, Array]:
    """Return the concentrations whose curves reach this charge, and their values there."""
    found = [
        (concentration[curve[0]], np.interp(wanted, charges[curve], values[curve], np.nan, np.nan))
        for curve in each_curve(concentration, charges)
    ]
    levels, there = np.array(found).T
    return levels[np.isfinite(there)], there[np.isfinite(there)]


def parsons_zobel(
    interface: Callable[[Array, Arrays], Interface],
    observable: Callable[[InterfaceState, Arrays], Array],
    p: Arrays,
    charges: Array,
    concentration: Array,
    measured: Array,
) -> Iterator[Diagram]:
    """Plot 1/C against the diffuse layer's 1/C, at constant charge.

    `interface` gives the interface from concentrations and parameters.
    """

    def traces(charge: float) -> list[Trace]:
        def across(levels: Array) -> Array:
            diffuse = interface(levels, p).diffuse
            return diffuse.thermal_voltage * diffuse.reduced_potential(charge / p["roughness"])[1]

        def line(values: Arrays) -> Array:
            return 1 / observable(interface(grid, values).at_charge(charge / values["roughness"] + 0 * grid), values)

        levels, elastances = _at_charge(charge, charges, concentration, 1 / measured)
        if levels.size < 2:
            return []
        label, grid = f"{charge:g} C/m²", np.geomspace(levels[0], levels[-1], 25)
        return [Trace(label, across(levels), elastances), Trace(label, across(grid), line)]

    if found := [trace for charge in _PARSONS_ZOBEL_CHARGES for trace in traces(charge)]:
        yield Diagram(
            "parsons_zobel",
            "Parsons and Zobel's plot, at constant charge. Without adsorption each line is straight, with a slope of "
            "1/roughness. The points are interpolated in the data.",
            "1/C of the diffuse layer (m²/F)",
            "1/C (m²/F)",
            tuple(found),
        )


def unit_slope(
    interface: Callable[[Array], AdsorbingInterface], p: Arrays, charges: Array, concentration: Array, coverage: Array
) -> Iterator[Diagram]:
    """Test the isotherm with coverages that the data give. `charges` are per true area.

    At constant charge, −ln f(θ) − Bθ + zFφ₂/RT = ln(a/θ) + ln β₀ + ασ, which is a line of unit slope in ln(a/θ).
    """
    traces = []
    ions = interface(concentration).ions
    low, high = np.multiply(_TELLING_COVERAGE, ions.layer.saturation)
    telling = (coverage > low) & (coverage < high)
    distinct = np.unique(charges[telling])
    chosen = distinct if distinct.size <= 6 else np.round(np.quantile(distinct, [0.25, 0.45, 0.65, 0.85]), 3)
    for charge in np.unique(chosen):
        levels, theta = _at_charge(charge, charges, concentration, coverage)
        levels, theta = levels[(theta > low) & (theta < high)], theta[(theta > low) & (theta < high)]
        if levels.size < 2:
            continue
        there = interface(levels)
        across = there.ions.log_activity - p["ln_beta0"] - np.log(theta)
        outer = there.diffuse.reduced_potential(charge + ions.full_charge * theta)[0]
        up = (
            ions.layer.free_area.exclusion(theta * CLOSE_PACKING[2])[0]
            - p["interaction"] * theta
            + ions.valence * outer
        )
        label = f"{charge:.3g} C/m², slope {np.polyfit(across, up, 1)[0]:.2f}"
        ends = np.array([across.min(), across.max()])

        def line(values: Arrays, ends: Array = ends, charge: float = charge) -> Array:
            return ends + values["ln_beta0"] + values["alpha"] * charge

        traces += [Trace(label, across, up), Trace(label, ends, line)]
    if traces:
        yield Diagram(
            "unit_slope",
            "The test of the isotherm: at constant charge the points should follow the lines, whose slope is 1. Unless "
            "the coverage was measured, it comes from the data by way of the fitted inner layer and α.",
            "ln(a/θ)",
            "−ln f − Bθ + zFφ₂/RT",
            tuple(traces),
        )
