"""Each model's own example as a whole command, with posterior, budget and quote. Names of models choose only those."""

import statistics
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import BASELINE, FITKIT, judge, measure

import fitkit
from fitkit.data.quantities import QUANTITIES
from fitkit.models.registry import built_in


def command_for(name: str, folder: Path) -> tuple[str, ...]:
    """It fits noisy data that are made as for the contract test."""
    example = built_in()[name].example
    model = fitkit.get_model(name, **example.settings)
    x = {quantity: np.array(values) for quantity, values in example.x.items()}
    typical = {key: example.values.get(key, each.value) for key, each in model.make_params().items() if each.vary}
    truth = {key: value * (1.13 if index % 2 else 0.88) for index, (key, value) in enumerate(typical.items())}
    exact, output = model.eval(**x, **truth), model.func.declaration.output.name
    y = exact + np.random.default_rng(7).normal(0, example.noise, exact.size)
    columns = {**x, output: y, f"u_{output}": np.broadcast_to(example.noise, y.shape)}
    units = [QUANTITIES[column.removeprefix("u_")].unit for column in columns]
    header = ",".join(f"{column} ({unit})" if unit else column for column, unit in zip(columns, units, strict=True))
    path = folder / f"{name}.csv"
    np.savetxt(path, np.c_[*columns.values()], delimiter=",", header=header, comments="", encoding="utf-8")
    return FITKIT, "fit", name, str(path), *(f"--set={key}={value}" for key, value in example.settings.items())


if __name__ == "__main__":
    ratios = {}
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or built_in():
            command = command_for(name, Path(folder))
            # The first of the two runs may have caches to fill.
            seconds = min(measure(command)[0] for _ in range(2))
            ratios[name] = seconds / measure(BASELINE)[0]
            print(f"{name:32} {seconds:6.2f} s {ratios[name]:6.2f}×", flush=True)
    slowest = max(ratios, key=ratios.get)
    missed = judge("the examples ÷ import, at the median", statistics.median(ratios.values()), most=3)
    sys.exit(judge(f"the slowest example ({slowest}) ÷ import", ratios[slowest], most=15) or missed)
