"""How often the quote holds the truth when the errors are not independent: python imperfect_data.py [SETS].

Every set is a synthetic Langmuir isotherm, fitted by least squares. The plain interval is Student's about `stderr`.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import stats

import fitkit

TRUTH = {"q_max": 3.0, "affinity": 0.05}
POINTS, NOISE = 40, 0.01
PRESSURES = np.geomspace(1, 200, POINTS)
CORRELATED = NOISE**2 * 0.6 ** np.abs(np.subtract.outer(np.arange(POINTS), np.arange(POINTS)))


def isotherm(errors, pressures=PRESSURES, **columns):
    exact = TRUTH["q_max"] * pressures / (1 / TRUTH["affinity"] + pressures)
    return {"p (kPa)": pressures, "q (mol/kg)": exact + errors, **columns}


def scatter(rng):
    return rng.normal(0, NOISE, POINTS)


def drift(rng):
    """About one slow wave, three times as high as the scatter."""
    return 3 * NOISE * np.sin(2 * np.pi * (rng.uniform(0.7, 1.5) * np.linspace(0, 1, POINTS) + rng.uniform()))


def laboratories(rng):
    labels = np.arange(POINTS) // (POINTS // 2) * 2 + np.arange(POINTS) % 2
    return isotherm(rng.normal(0, 3 * NOISE, 4)[labels] + scatter(rng), laboratory=np.array(list("ABCD"))[labels])


def heavy_tails(rng):
    return NOISE * rng.standard_t(4, POINTS)


def correlated(rng):
    return np.linalg.cholesky(CORRELATED) @ rng.normal(size=POINTS)


# Each gives the data and the further arguments of a fit.
EXPERIMENTS = {
    "a slow drift": lambda rng: (isotherm(scatter(rng) + drift(rng)), {}),
    "errors that add up from dose to dose": lambda rng: (isotherm(np.cumsum(scatter(rng)) + scatter(rng) / 2), {}),
    "four laboratories with offsets": lambda rng: (laboratories(rng), {}),
    "joint, three good sets": lambda rng: ([isotherm(scatter(rng)) for _ in range(3)], {}),
    "joint, one of three sets drifts": lambda rng: (
        [isotherm(scatter(rng) + drift(rng)), isotherm(2 * scatter(rng)), isotherm(2 * scatter(rng))],
        {},
    ),
    "joint, all three sets drift": lambda rng: ([isotherm(scatter(rng) + drift(rng)) for _ in range(3)], {}),
    "Student's errors": lambda rng: (isotherm(heavy_tails(rng)), {"likelihood": "student"}),
    "Student's errors and a drift": lambda rng: (isotherm(heavy_tails(rng) + drift(rng)), {"likelihood": "student"}),
    "a known covariance": lambda rng: (isotherm(correlated(rng)), {"covariance": CORRELATED}),
    "a known covariance and a drift": lambda rng: (
        isotherm(correlated(rng) + 2 * drift(rng)),
        {"covariance": CORRELATED},
    ),
    "an uncertain scale and a drift": lambda rng: (
        isotherm(scatter(rng) + drift(rng) + rng.normal(0, 0.05) * isotherm(0)["q (mol/kg)"]),
        {"loading_scale": "1 ± 0.05"},
    ),
}


def trial(name, seed):
    """For each parameter: whether the plain interval and the quote's hold the truth, and their ratio of widths."""
    data, arguments = EXPERIMENTS[name](np.random.default_rng([seed, *name.encode()]))
    result = fitkit.fit("langmuir", data, mcmc=False, budget=False, progress=False, **arguments)
    noise = result.to_dict()["noise"]
    reach = stats.t.ppf(0.975, np.inf if noise["kind"] == "stated" else noise["dof"])
    outcomes = []
    for key, truth in TRUTH.items():
        each = result.parameters[key]
        low, high = each.quote.interval95
        plain = reach * each.stderr
        outcomes.append((abs(each.value - truth) <= plain, low <= truth <= high, (high - low) / (2 * plain)))
    return outcomes


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 300
    print(f"{'errors':40}{'plain':>8}{'quote':>8}{'mean widening':>15}")
    with ProcessPoolExecutor() as pool:
        for name in EXPERIMENTS:
            plain, quote, widening = np.mean(list(pool.map(partial(trial, name), range(count), chunksize=10)), (0, 1))
            print(f"{name:40}{plain:8.1%}{quote:8.1%}{widening:15.2f}", flush=True)
