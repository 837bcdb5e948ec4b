"""Units as people write them."""

import numpy as np
import pytest
from helpers import message, refused

import fitkit
from fitkit.data.units import convert, is_unit, reciprocal


def test_units():
    assert [convert(1, unit, "g/L") for unit in ("Mg/m3", "MG/L")] == pytest.approx([1000, 0.001])
    assert [reciprocal(unit) for unit in ("psia", "mm Hg", "p/p0", "%")] == ["1/psi", "1/mmHg", "", ""]
    assert convert(22.41396954, "cm³(STP)/g", "mmol/g") == pytest.approx(1)
    assert not any(map(is_unit, ["9**9**9", "__import__('os')", "m^", "furlongz", "100 kPa"]))
    assert [reciprocal(unit) for unit in ("bar", "mol/L", "mol kg-1", "", None)] == [
        "1/bar",
        "L/mol",
        "mol^-1 kg",
        "",
        None,
    ]


@pytest.mark.parametrize(
    ("unit", "target", "factor"),
    [
        ("1/(mol/L)", "cm3/mol", 1000),
        ("cm3/(mol/g)", "cm3 g/mol", 1),
        ("mol/(kg/(g/mg))", "mol/kg", 1000),
        ("J/(mol K)", "J mol-1 K-1", 1),
        ("(cm3/mol)^2", "L2/mol2", 1e-6),
        ("(mol/L)⁻¹", "L/mol", 1),
        ("mmol/[g]", "mol/kg", 1),
        ("mmH2O", "Pa", 9.80665),
        *((unit, "kPa", 100) for unit in ("bar abs", "bar(a)", "bara", "bar (abs.)", "bar, absolute")),
    ],
)
def test_brackets_and_words_in_a_unit(unit, target, factor):
    assert convert(1, unit, target) == pytest.approx(factor)


@pytest.mark.parametrize(
    ("header", "kilopascals"),
    [
        ("p (psig)", 6.894757),
        ("P_BARG", 100),
        ("p (kN/m², gauge)", 1),
        ("p [bar(g)]", 100),
        ("p (kPa gauge)", 1),
        ("Gauge pressure (kPa)", 1),
        ("Überdruck in bar", 100),
        ("p (atü)", 98.0665),
        ("表压/MPa", 1000),
        ("圧力 (MPa・G)", 1000),
    ],
)
def test_a_gauge_pressure_is_made_absolute_and_its_uncertainty_is_not(header, kilopascals):
    data = fitkit.load({header: [2], "u(p)": [0.1]})
    assert data.values("pressure", "kPa") == pytest.approx([2 * kilopascals + 101.325])
    assert data.uncertainty("pressure", "kPa") == pytest.approx([0.1 * kilopascals])


@pytest.mark.parametrize(("header", "units"), [("p (barg)", {}), ("p", {"pressure": "barg"})])
def test_a_fit_to_gauge_pressures_is_that_to_absolute_ones(header, units):
    absolute = np.array([0.5, 1, 2, 4, 8, 16])
    columns = {header: absolute - 1.01325, "q (mmol/g)": 4 * absolute / (2 + absolute)}
    result = fitkit.fit("langmuir", columns, units=units, mcmc=False, budget=False)
    assert (result.parameters["affinity"].value, result.parameters["affinity"].unit) == (pytest.approx(0.5), "1/bar")
    assert "gauge" in message(result, "gauge-pressure")


def test_gauge_and_absolute_pressures_are_not_pooled(write):
    rows = "1,0.5\n2,0.7\n3,0.8\n"
    path = write(f"Gauge pressure (bar),q\n{rows}\nPressure (bar),q\n{rows}")
    with refused("conflict", "table", "differ in their columns, units"):
        fitkit.load(path, table="1,2")


def test_gauge_pressures_in_choices():
    columns = {"p (barg)": [0, 1, 2], "q": [1, 2, 3]}
    assert fitkit.load(columns, ranges={"pressure": ":1barg"})["loading"].tolist() == [1, 2]
    assert fitkit.load(columns, ranges={"pressure": ":1.5bar"})["loading"].tolist() == [1]
    assert fitkit.load(columns, units={"pressure": "bar(a)"}).values("pressure", "bar").tolist() == [0, 1, 2]
    with refused("missing-unit", "units", "gauge pressure needs a unit"):
        fitkit.load({"Gauge pressure": [1]}).values("pressure", "bar")
