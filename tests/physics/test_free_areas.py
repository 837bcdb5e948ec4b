"""Free-area functions, analytic and simulated, as one kind of object."""

import runpy

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import fitkit
from fitkit.physics import free_area
from fitkit.physics.fluids.hard_bodies import DISKS, SPHERES
from fitkit.physics.taylor import Taylor, exp
from fitkit.simulation.library import NAMES, SHIPPED, find_free_area
from fitkit.simulation.saved import as_free_area
from fitkit.simulation.smoothing import smooth

ALL = [
    (name, dim) for name in NAMES for dim in (2, 3) if dim == 2 or name not in ("quadratic", "cubic", "hard-squares")
]
TABLES = [(name, dim) for name in SHIPPED for dim in (2, 3)]
SECOND_ORDER = {2: 6 * np.sqrt(3) / np.pi, 3: 17}


def series_of(function, order=4):
    virials = function.virial_coefficients(order)
    return exp(Taylor([0.0, *(-n * value / (n - 1) for n, value in virials.items())])).terms[1:]


@pytest.mark.parametrize(("name", "dim"), ALL)
def test_f_falls_from_one_to_zero_and_gives_z(name, dim):
    f = fitkit.free_area(name, dim)
    values = f(np.linspace(0, 0.9 * f.end, 500))
    assert values[0] == 1
    assert np.count_nonzero(values) > 100
    assert (np.diff(values[values > 0]) < 0).all()
    assert not f([f.end, 1.01 * f.end, 5]).any()
    at = 0.7 * f.supported
    mean_logarithm = integrate.quad(lambda packing: np.log(f(packing)), 0, at, epsrel=1e-12)[0] / at
    assert f.z(at) == pytest.approx(1 - np.log(f(at)) + mean_logarithm, rel=1e-10)
    theta = at / free_area.CLOSE_PACKING[dim]
    activity = theta / f(at) * np.exp(-1.5 * theta)
    assert f.coverage(activity, 1.5) == pytest.approx(theta, rel=1e-10)
    assert f.surface_pressure(activity, 1.5) == pytest.approx(theta * f.z(at, 1.5), rel=1e-10)


def test_where_the_analytic_functions_end():
    ends = [fitkit.free_area(name).end * 2 * np.sqrt(3) / np.pi for name in ("langmuir", "quadratic", "cubic", "power")]
    assert ends == pytest.approx([1, 0.5513, 0.511676, 0.4700], abs=6e-5)
    assert free_area.CUBIC.end * 2 * np.sqrt(3) / np.pi == pytest.approx(0.511676, abs=1e-6)
    assert fitkit.free_area("power", 3).end == pytest.approx(1 / 3)
    assert series_of(fitkit.free_area("cubic")) == pytest.approx([-4, 3.307973, 1.439544], abs=1e-6)


def test_the_processes_share_two_terms_and_part_at_the_third():
    assert series_of(fitkit.free_area("rsa")) == pytest.approx([-4, SECOND_ORDER[2], 1.4069], abs=1e-4)
    assert series_of(fitkit.free_area("equilibrium")) == pytest.approx([-4, SECOND_ORDER[2], 2.4243], abs=1e-4)
    assert series_of(fitkit.free_area("rsa", 3), 3) == pytest.approx([-8, 17])
    assert fitkit.free_area("equilibrium", 3).virial_coefficients(4) == pytest.approx({2: 4, 3: 10, 4: 18.364768})
    for dim, packing in ((2, 0.4), (3, 0.3)):
        rsa, fluid = (pd.read_csv(ROOT / "datasets" / f"free_area_{name}_{dim}d.csv", index_col=0) for name in SHIPPED)
        error = np.hypot(rsa.u_free_area[packing], fluid.u_free_area[packing])
        assert fluid.free_area[packing] - rsa.free_area[packing] > 100 * error


@pytest.mark.parametrize(("name", "dim"), TABLES)
def test_a_shipped_table_is_whole_and_is_what_its_plan_says(name, dim):
    function, record = find_free_area(name, dim)
    table = fitkit.load(f"free_area_{name}_{dim}d")
    np.testing.assert_array_equal(table["free_area"], record.free_area.value)
    pulls = (table["free_area"] - function(table["packing_fraction"])) / table.uncertainty("free_area")
    assert np.sqrt(np.mean(pulls**2)) < 1.5
    assert {flag.code for flag in record.warnings} <= {"few-insertions"}
    plan = runpy.run_path(str(ROOT / "datasets" / "make_free_areas.py"))["PLANS"][f"{name}_{dim}d"]
    assert plan.pop("process") == name
    assert {key: np.array(getattr(record.plan, key)).tolist() for key in plan} == plan


def test_the_shipped_functions_against_published_ones():
    for dim, saturation, accurate in ((2, 0.54707, DISKS["kolafa-rottner"]), (3, 0.38413, SPHERES["kolafa"])):
        found = find_free_area("rsa", dim)[1].saturation
        assert abs(found.value - saturation) < 3 * found.stderr < 1e-4
        f = fitkit.free_area("equilibrium", dim)
        packings = np.linspace(0.01, min(f.supported, 0.64), 40)
        np.testing.assert_allclose(f.z(packings), accurate.z(packings), rtol=2e-3)
        np.testing.assert_allclose(-np.log(f(packings)), accurate.chemical_potential(packings), rtol=2e-3)
    # Schaaf and Talbot's fit was made from the series, and is far too high near saturation.
    x = np.linspace(0, 0.28, 15) / 0.547
    published = (1 + 0.812 * x + 0.4258 * x**2 + 0.0716 * x**3) * (1 - x) ** 3
    np.testing.assert_allclose(fitkit.free_area("rsa")(0.547 * x), published, rtol=0.025)


@given(st.lists(st.floats(-3, 12), min_size=1, max_size=12), st.sampled_from([0.0, 1.0]))
def test_the_smooth_function_falls_whatever_the_table(values, stretch):
    packings = np.linspace(0.04, 0.5, len(values))
    base = free_area.FreeArea(2, ((1 / 0.55, 3.0),), stretch=stretch)
    found = smooth(
        base, free_area.exact_series(2, equilibrium=False), np.array([packings, values, 0.01 + 0 * packings])
    )
    f = fitkit.FreeArea(as_free_area(found, 2))
    assert (as_free_area(found, 2).exclusion(np.linspace(0, 0.549, 2000))[1] > 0).all()
    assert series_of(f)[:2] == pytest.approx([-4, SECOND_ORDER[2]])


@pytest.mark.parametrize(
    "call",
    [
        lambda: fitkit.free_area("cubic", 3),
        lambda: fitkit.free_area("qubic"),
        lambda: fitkit.free_area("rsa").virial_coefficients(5),
        lambda: fitkit.free_area("rsa", 4),
        lambda: fitkit.free_area("rsa")(-0.1),
        lambda: fitkit.free_area("rsa").coverage("many"),
        lambda: fitkit.free_area("rsa").z(0.1, float("nan")),
        lambda: fitkit.free_area("rsa").virial_coefficients(1),
    ],
)
def test_refusals(call):
    with pytest.raises(fitkit.InputError):
        call()
