"""The table of units, against pint itself."""

import runpy
from pathlib import Path

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fitkit.data import units
from fitkit.data.unit_table import product_of

MAKER = runpy.run_path(str(Path(__file__).parents[2] / "datasets" / "make_unit_table.py"))
REGISTRY = MAKER["make_registry"]()
LOGARITHMIC = {each.name for each in REGISTRY._units.values() if each.is_logarithmic}
NAMES = sorted(name for name, each in REGISTRY._units.items() if each.name not in LOGARITHMIC)


def assert_as_in_pint(name):
    ours = product_of([(name, 1)])
    try:
        known = REGISTRY.get_name(name)
    except pint.PintError:
        assert ours is None
        return
    if known in LOGARITHMIC:
        return
    theirs = REGISTRY.Unit(REGISTRY.UnitsContainer({known: 1}))
    assert ours.powers == {known: 1}
    # Constants such as the electron's mass are measured, and later versions of pint have later values.
    assert float(ours.size) == pytest.approx(REGISTRY.get_root_units(theirs, check_nonmult=False)[0], rel=1e-8, abs=0)
    assert {f"[{key}]": power for key, power in ours.dimensions.items()} == dict(theirs.dimensionality)


@settings(derandomize=True, max_examples=600, deadline=None)
@given(st.sampled_from(["", "", "m", "k", "µ", "da", "c", "milli", "x"]), st.sampled_from(NAMES), st.booleans())
def test_names_with_prefixes_and_plurals_mean_what_they_do_in_pint(prefix, name, plural):
    assert_as_in_pint(prefix + name + "s" * plural)


@pytest.mark.parametrize("name", ["min", "Pa", "cd", "ms", "mins", "dam", "hPa", "mmHg", "Torr", "mdegC", "lab", "s"])
def test_names_that_could_be_read_in_two_ways(name):
    assert_as_in_pint(name)


@pytest.mark.parametrize(("unit", "target"), [("degC", "K"), ("degF", "degC"), ("K", "degF"), ("psi", "MPa")])
def test_conversions_agree_with_pint(unit, target):
    low, high = REGISTRY.Quantity([-40.0, 451.0], unit).to(target).magnitude
    assert units.convert([-40, 451], unit, target) == pytest.approx([low, high], rel=1e-13)
    assert units.convert(491, unit, target, difference=True) == pytest.approx(high - low, rel=1e-13)


def test_decimal_factors_are_exact():
    assert units.convert(1, "L", "cm3") == 1000
    assert units.convert(1, "atm", "kPa") == 101.325


def test_a_logarithmic_unit_is_never_converted_by_a_factor():
    assert units.is_unit("dB")
    assert not units.compatible("dB", "")
    assert not units.compatible("dBm", "W")
