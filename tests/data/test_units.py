"""Units as people write them."""

import pytest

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
