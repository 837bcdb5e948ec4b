"""Effective samples a second, against lmfit's own emcee on the same function and data.

fitkit's time is that of the whole fit, with its guess, least squares, warm-up, checks and budget. lmfit's is that of
its sampling alone, started at the optimum, on a plain lmfit.Model that calls the same function.
"""

import contextlib
import io
import sys
import time

import lmfit
import numpy as np
from harness import fastest, judge

import fitkit
from fitkit.inference.mcmc.convergence import effective_size

STEPS, WARM_UP = 2000, 200
CASES = {
    "langmuir": (np.geomspace(0.05, 20, 15), {"q_max": 1.0, "affinity": 1.0}, 0.01, 300),
    "lj-virial": (np.geomspace(100, 600, 25), {"epsilon_k": 119.8, "sigma": 3.405}, 0.5, 50),
    "tcphc": (np.linspace(0.001, 0.02, 10), {"diameter": 4.0}, 0.0005, 50),
    "billiard": (np.geomspace(0.02, 20, 15), {"q_max": 1.0, "affinity": 1.0}, 0.004, 50),
}


def compare(name, x, truth, noise, least):
    ours = fitkit.get_model(name)
    declaration, held = ours.func.declaration, {key: np.asarray(par.value) for key, par in ours.make_params().items()}
    axis, output = declaration.inputs[0], declaration.output

    def function(x, **values):
        return declaration.function({axis.name: x}, held | {key: np.asarray(each) for key, each in values.items()})

    y = function(x, **truth) + np.random.default_rng(0).normal(0, noise, x.size)
    data = {f"{each.name} ({each.unit or 1})": values for each, values in ((axis, x), (output, y))} | {
        f"u_{output.name}": noise
    }
    results = []
    (seconds,) = fastest(lambda: results.append(fitkit.fit(name, data, progress=False)), repeats=5)
    estimates = {key: results[0].parameters[key] for key in truth}

    params = lmfit.create_params(
        **{key: {"value": each.value, "min": 0, "max": 10 * each.value} for key, each in estimates.items()}
    )
    settings = {"nwalkers": 32, "steps": STEPS, "burn": WARM_UP, "is_weighted": True, "progress": False, "seed": 1}
    function.argnames, function.kwargs = ["x", *truth], []  # lmfit reads a signature from these.
    plain = lmfit.Model(function)
    start = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()):
        chain = plain.fit(y, params, x=x, weights=np.full(x.size, 1 / noise), method="emcee", fit_kws=settings).chain
    their_rate = min(effective_size(draws) for draws in chain.T) / (time.perf_counter() - start)
    our_rate = min(each.ess for each in estimates.values()) / seconds
    apart = max(
        max(abs(np.median(draws) - each.median) / each.sd, abs(draws.std() / each.sd - 1))
        for draws, each in zip(chain.T, estimates.values(), strict=True)
    )
    print(f"{name}: {our_rate:.0f} a second against {their_rate:.0f}")
    return judge(f"{name}, effective samples a second ÷ lmfit's", our_rate / their_rate, least=least) | judge(
        f"{name}, gap in median or sd, in sd", apart, most=0.12
    )


if __name__ == "__main__":
    sys.exit(any([compare(name, *case) for name, case in CASES.items()]))  # noqa: C419
