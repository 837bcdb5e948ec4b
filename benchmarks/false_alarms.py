"""How often `suspect-row` or `column-matters` fires on clean data: python false_alarms.py [SETS [MODEL...]].

Each set is a model's own example with new normal noise, which is stated, constant or relative in turn. Beside the data
stand five columns that have no effect: a row number, two kinds of label, a random number and 1/y.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial

import numpy as np

import fitkit
from fitkit.data.quantities import QUANTITIES
from fitkit.models.registry import built_in

MOST = 0.01
ALARMS = {"suspect-row", "column-matters"}


@cache
def example(name):
    """The variables, the fitted quantity and its exact values."""
    stated = built_in()[name].example
    model = fitkit.get_model(name, **stated.settings)
    x = {quantity: np.array(values) for quantity, values in stated.x.items()}
    truth = {key: stated.values.get(key, par.value) for key, par in model.make_params().items() if par.vary}
    return x, model.func.declaration.output.name, model.eval(**x, **truth)


def headed(name):
    unit = QUANTITIES[name.removeprefix("u_")].unit
    return f"{name} ({unit})" if unit else name


def is_alarmed(name, seed):
    stated, (x, output, exact) = built_in()[name].example, example(name)
    rng, count = np.random.default_rng([seed, len(name), *name.encode()]), exact.size
    kind = ("stated", "constant", "relative")[seed % 3]
    noise = stated.noise * (np.abs(exact) / np.abs(exact).mean() if kind == "relative" else np.ones(count))
    y = exact + noise * rng.normal(size=count)
    table = {headed(quantity): values for quantity, values in {**x, output: y}.items()}
    if kind == "stated":
        table[headed(f"u_{output}")] = noise
    table |= {
        "point": np.arange(count) + 1,
        "operator": rng.choice(["A", "B"], count),
        "run": rng.integers(1, 4, count),
        "humidity (%)": rng.uniform(30, 60, count).round(1),
        "inverse": 1 / y,
    }
    result = fitkit.fit(name, table, mcmc=False, budget=False, progress=False, **stated.settings)
    return any(each.code in ALARMS for each in result.warnings)


if __name__ == "__main__":
    sets, names = int(sys.argv[1]) if sys.argv[1:] else 600, sys.argv[2:] or list(built_in())
    counts = []
    with ProcessPoolExecutor() as pool:
        for name in names:
            counts.append(sum(pool.map(partial(is_alarmed, name), range(sets), chunksize=20)))
            print(f"{name:20} {counts[-1]:3} of {sets}{'  MISSED' if counts[-1] >= MOST * sets else ''}", flush=True)
    print(f"In all {100 * np.mean(counts) / sets:.2f} %, and at most {100 * max(counts) / sets:.2f} % for one model.")
    sys.exit(int(max(counts) >= MOST * sets))
