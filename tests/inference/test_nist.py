"""NIST's certified nonlinear regressions, as plain lmfit models."""

import re

import lmfit
import numpy as np
import pytest
from numpy import arctan, cos, exp, pi, sin

import fitkit


def chwirut(x, b1, b2, b3):
    return exp(-b1 * x) / (b2 + b3 * x)


def gauss(x, b1, b2, b3, b4, b5, b6, b7, b8):
    return b1 * exp(-b2 * x) + b3 * exp(-((x - b4) ** 2) / b5**2) + b6 * exp(-((x - b7) ** 2) / b8**2)


def lanczos(x, b1, b2, b3, b4, b5, b6):
    return b1 * exp(-b2 * x) + b3 * exp(-b4 * x) + b5 * exp(-b6 * x)


def cubics(x, b1, b2, b3, b4, b5, b6, b7):
    return (b1 + b2 * x + b3 * x**2 + b4 * x**3) / (1 + b5 * x + b6 * x**2 + b7 * x**3)


def enso(x, b1, b2, b3, b4, b5, b6, b7, b8, b9):
    cycles = ((12, b2, b3), (b4, b5, b6), (b7, b8, b9))
    return b1 + sum(a * cos(2 * pi * x / period) + b * sin(2 * pi * x / period) for period, a, b in cycles)


FUNCTIONS = {
    "Bennett5": lambda x, b1, b2, b3: b1 * (b2 + x) ** (-1 / b3),
    **dict.fromkeys(("BoxBOD", "Misra1a"), lambda x, b1, b2: b1 * (1 - exp(-b2 * x))),
    **dict.fromkeys(("Chwirut1", "Chwirut2"), chwirut),
    "DanWood": lambda x, b1, b2: b1 * x**b2,
    "ENSO": enso,
    "Eckerle4": lambda x, b1, b2, b3: b1 / b2 * exp(-0.5 * ((x - b3) / b2) ** 2),
    **dict.fromkeys(("Gauss1", "Gauss2", "Gauss3"), gauss),
    **dict.fromkeys(("Hahn1", "Thurber"), cubics),
    "Kirby2": lambda x, b1, b2, b3, b4, b5: (b1 + b2 * x + b3 * x**2) / (1 + b4 * x + b5 * x**2),
    **dict.fromkeys(("Lanczos1", "Lanczos2", "Lanczos3"), lanczos),
    "MGH09": lambda x, b1, b2, b3, b4: b1 * (x**2 + x * b2) / (x**2 + x * b3 + b4),
    "MGH10": lambda x, b1, b2, b3: b1 * exp(b2 / (x + b3)),
    "MGH17": lambda x, b1, b2, b3, b4, b5: b1 + b2 * exp(-x * b4) + b3 * exp(-x * b5),
    "Misra1b": lambda x, b1, b2: b1 * (1 - (1 + b2 * x / 2) ** -2.0),
    "Misra1c": lambda x, b1, b2: b1 * (1 - (1 + 2 * b2 * x) ** -0.5),
    "Misra1d": lambda x, b1, b2: b1 * b2 * x / (1 + b2 * x),
    "Nelson": lambda x1, x2, b1, b2, b3: b1 - b2 * x1 * exp(-b3 * x2),
    "Rat42": lambda x, b1, b2, b3: b1 / (1 + exp(b2 - b3 * x)),
    "Rat43": lambda x, b1, b2, b3, b4: b1 / (1 + exp(b2 - b3 * x)) ** (1 / b4),
    "Roszman1": lambda x, b1, b2, b3, b4: b1 - b2 * x - arctan(b3 / (x - b4)) / pi,
}


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("name", FUNCTIONS)
@pytest.mark.thorough
def test_certified_values(validation, name, start):
    text = (validation / "nist_strd" / f"{name}.dat").read_text()
    table = {
        key: list(map(float, rest.split())) for key, rest in re.findall(r"(?m)^\s*(b\d) =((?:\s+[-\d.E+]+){4})", text)
    }
    header, *lines = text.rpartition("Data:")[2].strip().splitlines()
    data = dict(zip(header.split(), np.loadtxt(lines).T, strict=True))
    if name == "Nelson":
        data["y"] = np.log(data["y"])
    model = lmfit.Model(FUNCTIONS[name], independent_vars=header.split()[1:])
    result = fitkit.fit(model, data, start={key: row[start] for key, row in table.items()}, mcmc=False, budget=False)
    assert {key: each.value for key, each in result.parameters.items()} == pytest.approx(
        {key: row[2] for key, row in table.items()}, rel=1e-4, abs=0
    )
    assert result.converged
