"""Writes the simulated isotherms of the manual. None is a measurement, or describes a real solid."""

from pathlib import Path

import numpy as np
from scipy import special

import fitkit

SILICA = {"q_max": 70.0, "c": 110.0}
METHANE = {"q_max": 10, "affinity": 0.06, "adsorbed_density": 23}
DYE = {"q_max": 120, "affinity": 0.05}
ZEOLITE = {
    "CO2": {"q_max_1": 3, "affinity_1": 0.8, "enthalpy_1": -26, "q_max_2": 1.8, "affinity_2": 25, "enthalpy_2": -38},
    "N2": {"q_max": 3.2, "affinity": 0.09, "enthalpy": -17},
}


def lines(header: str, *columns: np.ndarray) -> list[str]:
    return [header, *(",".join(f"{each:.5g}" for each in row) for row in zip(*columns, strict=True))]


def silica(rng: np.random.Generator) -> list[str]:
    """A mesoporous solid, laid out as a BEL analyser exports it. Its pores fill later than they empty."""
    up = np.r_[0.002, 0.005, 0.01, 0.02, 0.035, np.arange(0.05, 0.36, 0.025), np.arange(0.4, 0.96, 0.05)]
    rows = ["File Name,simulated.DAT", "COMMENT1,simulated silica", "Serial number,0", "Adsorptive,N2"]
    rows += ["Adsorption temperature,77.35,[K]"]
    rows += ["", "No,pi/kPa,pe/kPa,pe2/kPa,p0/kPa,p/p0,Va/cm^3(STP) g^-1"]
    for branch, x, filling in (("ADS", up, 0.72), ("DES", up[-2:14:-1], 0.6)):
        layers = (1 - 6 * x**5 + 5 * x**6) / (1 + (SILICA["c"] - 1) * x - SILICA["c"] * x**6)
        film, filled = SILICA["q_max"] * SILICA["c"] * x / (1 - x) * layers, special.expit((x - filling) / 0.03)
        loading = film + filled * (430 - film) + rng.normal(0, 0.05, x.size)
        saturated = 100.8 + rng.normal(0, 0.03, x.size)
        numbers, unused = np.arange(1, x.size + 1), np.zeros(x.size)
        rows += lines(branch, numbers, unused, x * saturated, unused, saturated, x, loading)
    return rows


def methane(rng: np.random.Generator) -> list[str]:
    bars = np.array([2, 5, 10, 15, 20, 30, 40, 55, 70, 90, 110, 130, 150])
    at = {"pressure": [f"{each} bar" for each in bars]}
    excess = fitkit.evaluate("langmuir", at, adsorptive="CH4", temperature=298.15, **METHANE).values
    return lines("p (bar),excess uptake (mmol/g)", bars, excess + rng.normal(0, 0.02, bars.size))


def dye(rng: np.random.Generator) -> list[str]:
    initial = np.array([10, 20, 40, 60, 80, 100, 150, 200, 250, 300])
    left = fitkit.evaluate("langmuir", {"initial_concentration": initial}, dose=1, **DYE).values
    left = (left * (1 + rng.normal(0, 0.02, initial.size))).round(2)
    return lines("C0 (mg/L),Ce (mg/L),qe (mg/g)", initial, left, initial - left)


def zeolite(rng: np.random.Generator) -> list[str]:
    rows = ["gas,T (K),p (bar),loading (mmol/g)"]
    for gas, model, lowest, highest in (("CO2", "dual-site-langmuir", 0.02, 5), ("N2", "langmuir", 0.2, 50)):
        at = {"pressure": np.tile(np.geomspace(lowest, highest, 16), 3), "temperature": np.repeat([278, 298, 318], 16)}
        loading = fitkit.evaluate(model, at, temperature=298, **ZEOLITE[gas]).values + rng.normal(0, 0.005, 48)
        rows += [f"{gas},{row}" for row in lines("", at["temperature"], at["pressure"], loading)[1:]]
    return rows


TABLES = {
    "silica_nitrogen_simulated": silica,
    "methane_excess_simulated": methane,
    "dye_batch_simulated": dye,
    "zeolite_gases_simulated": zeolite,
}

if __name__ == "__main__":
    for name, table in TABLES.items():
        text = "\n".join([*table(np.random.default_rng(1)), ""])
        Path(__file__).with_name(f"{name}.csv").write_bytes(text.encode())
