"""Numbers as they are written in cells."""

import pandas as pd
import pytest
from helpers import refused
from hypothesis import given
from hypothesis import strategies as st

import fitkit


@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=8),
    st.sampled_from(",;\t"),
)
def test_numbers_survive_a_dataframe_and_a_file_exactly(tmp_path_factory, numbers, delimiter):
    frame = pd.DataFrame({"loading": numbers, "z": numbers[::-1]})
    path = tmp_path_factory.mktemp("table") / "data.csv"
    frame.to_csv(path, sep=delimiter, index=False)
    assert fitkit.load(frame)["loading"].tolist() == fitkit.load(path)["loading"].tolist() == numbers


@pytest.mark.parametrize(
    ("cell", "value", "error"),
    [
        ("1.234(5)", 1.234, 0.005),
        ("-12.3(1.2)", -12.3, 1.2),
        ("1,2345(12)", 1.2345, 0.0012),
        ("1.234(5)e-3", 1.234e-3, 5e-6),
        ("120(15)", 120, 15),
        ("0.54 (0.03)", 0.54, 0.03),
        ("1.23 ± 0.05", 1.23, 0.05),
        ("1.23+/-0.05", 1.23, 0.05),
        ("(1.23 ± 0.05)×10⁻³", 1.23e-3, 5e-5),
        ("−2.0 ± 5%", -2, 0.1),
    ],
)
@pytest.mark.parametrize("delimiter", [";", "  "])
def test_an_uncertainty_in_its_cell(write, cell, value, error, delimiter):
    data = fitkit.load(write(f"T (K){delimiter}B (L/mol)\n" + f"300{delimiter}{cell}\n" * 2))
    assert data.values("second_virial", "L/mol") == pytest.approx([value] * 2)
    assert data.uncertainty("second_virial", "L/mol") == pytest.approx([error] * 2)


@pytest.mark.parametrize(
    ("cells", "read", "expected"),
    [
        (["1,250", "2,500"], {"decimal": "comma"}, [1.25, 2.5]),
        (["1,250", "2,500"], {"decimal": "point"}, [1250, 2500]),
        (["0,125", "2,500"], {}, [0.125, 2.5]),
        (["1,250.5", "2,500"], {}, [1250.5, 2500]),
        (["1.250,5", "2.500"], {}, [1250.5, 2500]),
        (["1 250,5", "12\u202f500"], {}, [1250.5, 12500]),
        (["0,5", "2.500"], {}, None),
        (["500", "2.500"], {}, None),
        (["0.5", "2,500"], {}, None),
    ],
)
def test_thousands_and_decimal_marks(write, cells, read, expected):
    data = fitkit.load(write("p;q\n" + "".join(f"1;{cell}\n" for cell in cells)), read=read)
    if expected:
        assert data["loading"].tolist() == expected
    else:
        with refused("bad-cell", "read", r'line 3.*read=\{"decimal"'):
            data["loading"]
