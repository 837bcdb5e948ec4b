"""How often the 95 % intervals hold the truth, over many synthetic data sets: python interval_coverage.py.

Each set has new noise about the same true parameters, and is fitted with no start and the default priors.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from typing import NamedTuple

import numpy as np
from scipy import stats

import fitkit

LEAST, LEAST_OF_QUOTE, MOST, WIDEST = 0.92, 0.93, 0.98, 1.15
ARGON = {"epsilon_k": 119.8, "sigma": 3.405}
TEMPERATURES = np.geomspace(100, 600, 12)
STATES = {"pressure": np.tile(np.linspace(2, 30, 5), 3), "temperature": np.repeat([220.0, 300, 450], 5)}
ELECTRODE = {"potential": np.tile(np.linspace(-0.4, 0.4, 11), 2), "concentration": np.repeat([0.005, 0.1], 11)}
INITIAL = np.array([10.0, 20, 40, 60, 80, 100, 150, 200, 250, 300])
TRUTHS = {
    "billiard": {"q_max": 8.0, "affinity": 0.5},
    "tcphc-resummed": {"diameter": 4.0},
    "lj-virial": ARGON,
    "lj-fluid": ARGON,
    "grahame": {"e_pzc": 0.03, "roughness": 1.2, "c_inner": 0.3},
    "joint, errors in x": ARGON,
    "mass balance": {"q_max": 120.0, "affinity": 0.05},
}


class Outcome(NamedTuple):
    distance: float
    """The truth's, in standard deviations."""
    covered: bool
    converged: bool
    quote_covered: bool
    widening: float
    """The width of the quote's interval over that of the plain one."""


@cache
def exact(model):
    at, settings = {
        "billiard": ({"pressure": np.geomspace(0.05, 50, 10)}, {}),
        "tcphc-resummed": ({"molality": np.linspace(0.002, 0.05, 8)}, {"salt": "NaCl"}),
        "lj-virial": ({"temperature": TEMPERATURES}, {}),
        "lj-fluid": (STATES, {"predict": "density"}),
        "grahame": (ELECTRODE, {}),
    }[model]
    return at, fitkit.evaluate(model, at, **settings, **TRUTHS[model]).values


def experiment(name, rng):
    """The model, data and settings of one fit."""

    def scattered(values, error):
        return values + error * rng.normal(size=values.size)

    if name == "joint, errors in x":
        virial, density = exact("lj-virial")[1], exact("lj-fluid")[1]
        first = {"T (K)": scattered(TEMPERATURES, 0.5), "u_T": 0.5, "B (cm3/mol)": scattered(virial, 0.3), "u_B": 0.3}
        second = {"T (K)": scattered(STATES["temperature"], 0.5), "u_T": 0.5}
        second |= {"p (MPa)": scattered(STATES["pressure"], 0.02), "u_p": 0.02}
        second |= {"rho (mol/L)": scattered(density, 0.002 * density), "u_rho": 0.002 * density}
        return ["lj-virial", fitkit.get_model("lj-fluid", predict="density")], [first, second], {}
    if name == "mass balance":
        # Langmuir's isotherm at 1 g/L has this closed form. The laboratory works out the loading from what it reads.
        q_max, affinity = TRUTHS[name].values()
        middle = 1 + affinity * (q_max - INITIAL)
        left = 2 * INITIAL / (middle + np.sqrt(middle**2 + 4 * affinity * INITIAL))
        left = scattered(left, 0.02 * left).round(3)
        return "langmuir", {"C0 (mg/L)": INITIAL, "Ce (mg/L)": left, "qe (mg/g)": (INITIAL - left).round(3)}, {}
    at, y = exact(name)
    if name == "billiard":
        return name, {"p (bar)": at["pressure"], "q (mmol/g)": scattered(y, 0.05)}, {}
    if name == "tcphc-resummed":
        return name, {"m (mol/kg)": at["molality"], "gamma": scattered(y, 0.001)}, {"salt": "NaCl"}
    if name == "lj-virial":
        return name, {"T (K)": at["temperature"], "B (cm3/mol)": scattered(y, 0.5), "u_B": 0.5}, {}
    if name == "lj-fluid":
        return name, {"T (K)": at["temperature"], "p (MPa)": at["pressure"], "rho (mol/L)": scattered(y, 0.002 * y)}, {}
    data = {
        "E (V)": at["potential"],
        "concentration (mol/L)": at["concentration"],
        "capacity (F/m2)": scattered(y, 0.015 * y),
    }
    return name, data, {"inner": "constant", "salt": "NaF"}


def trial(name, seed, mcmc=True):
    """An Outcome for each parameter."""
    model, data, settings = experiment(name, np.random.default_rng([seed, list(TRUTHS).index(name)]))
    result = fitkit.fit(model, data, seed=seed, mcmc=mcmc, budget=False, progress=False, **settings)
    noises = [each["noise"] for each in result.to_dict()["sets"] or [result.to_dict()]]
    outcomes, dof = [], min(np.inf if each["kind"] == "stated" else each["dof"] for each in noises)
    for key, truth in TRUTHS[name].items():
        each = result.parameters[key]
        reach = stats.t.ppf(0.975, dof) * each.stderr
        low, high = each.interval95 or (each.value - reach, each.value + reach)
        quote_low, quote_high = each.quote.interval95
        outcomes.append(
            Outcome(
                distance=(each.median - truth) / each.sd if mcmc else (each.value - truth) / each.stderr,
                covered=low <= truth <= high,
                converged=result.converged,
                quote_covered=quote_low <= truth <= quote_high,
                widening=(quote_high - quote_low) / (high - low),
            )
        )
    return outcomes


def shares(names, values):
    return ", ".join(f"{name} {100 * share:.1f} %" for name, share in zip(names, values, strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="*", help="all by default")
    parser.add_argument("--sets", type=int, default=400)
    parser.add_argument("--no-mcmc", action="store_true", help="the plain interval is then Student's")
    given, missed = parser.parse_args(), False
    with ProcessPoolExecutor() as pool:
        for name in given.models or TRUTHS:
            outcomes = pool.map(partial(trial, name, mcmc=not given.no_mcmc), range(given.sets), chunksize=10)
            truths, mean = TRUTHS[name], Outcome(*np.mean(list(outcomes), axis=0).T)
            outside = mean.covered.min() < LEAST or mean.quote_covered.min() < LEAST_OF_QUOTE
            outside |= max(mean.covered.max(), mean.quote_covered.max()) > MOST or mean.widening.max() > WIDEST
            print(f"{name}: {100 * mean.converged[0]:.1f} % of {given.sets} converged{'  MISSED' if outside else ''}")
            print(f"  plain      {shares(truths, mean.covered)}")
            print(
                f"  quote      {shares(truths, mean.quote_covered)}; {mean.widening.max():.2f} times as wide",
                flush=True,
            )
            missed |= bool(outside)
    sys.exit(int(missed))
