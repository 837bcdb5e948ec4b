"""The studies that compute Santos's table and figure again."""

import pytest

import fitkit


def test_santoss_table_1():
    table = fitkit.run("santos_table_1").tables[0]
    assert table.exact.tolist() == [
        pytest.approx(value, abs=0.6 * 10.0**-digits)
        for value, digits in zip(
            [4, 10, 18.36477, 28.2245, 39.815, 53.34, 68.54, 85.81, 105.8], [9, 9, 5, 4, 3, 2, 2, 2, 1], strict=True
        )
    ]
    printed = {
        "py-virial": [4, 10, 16, 22, 28, 34, 40, 46, 52],
        "py-compressibility": [4, 10, 19, 31, 46, 64, 85, 109, 136],
        "py-mu": [4, 10, 16.75, 23.8, 31, 268 / 7, 45.625, 53, 60.4],
        "carnahan-starling": [4, 10, 18, 28, 40, 54, 70, 88, 108],
        "mu-c-1": [4, 10, 18.1, 28.12, 40, 376 / 7, 69.25, 86.6, 105.76],
        "mu-c-2": [4, 10, 18.125, 28.2, 241 / 6, 54, 69.6875, 785 / 9, 106.6],
    }
    for eos, column in printed.items():
        assert table[eos].tolist() == pytest.approx(column, rel=1e-12)


def test_santoss_figure_1():
    gaps = fitkit.run("santos_figure_1").tables[0].query("0.1 < packing_fraction < 0.46").abs()
    assert not gaps.empty
    assert ((gaps["mu-c-2"] < gaps["mu-c-1"]) & (gaps["mu-c-1"] < gaps["carnahan-starling"])).all()
