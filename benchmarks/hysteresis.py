"""How often a table is taken for a hysteresis loop, on seeded random isotherms of 4 to 20 rows a branch."""

import sys

import numpy as np

import fitkit

TABLES = 1000
# For each kind of table, the least and the greatest share that may be taken for a loop.
LIMITS = {
    "random order": (0, 0.005),
    "three runs": (0, 0),
    "up and down one curve": (0, 0.03),
    "loop, gap of 3 times the noise": (0, 1),
    "loop, gap of 10 times the noise": (0.9, 1),
    "narrow loop of a mesoporous solid": (0.9, 1),
}


def table(kind: str, rng: np.random.Generator) -> dict[str, np.ndarray]:
    count, affinity, noise = rng.integers(4, 21), 10 ** rng.uniform(0, 2), 10 ** rng.uniform(-2.5, -1.5)
    if kind.startswith("narrow"):
        count += 12
    up = (
        np.linspace(1 / count, 1, count)
        if rng.random() < 0.5 or kind.startswith("narrow")
        else np.geomspace(0.01, 1, count)
    )
    down = up[-2::-1] * (1 if rng.random() < 0.5 else rng.uniform(0.9, 1))
    pressure = np.concatenate([up, down])
    if kind == "random order":
        pressure = rng.permutation(pressure if rng.random() < 0.5 else up)
    elif kind == "three runs":
        pressure = np.tile(up, 3)
    loading = (1 + affinity) * pressure / (1 + affinity * pressure)
    falling = np.arange(pressure.size) >= count
    sizes = noise * (loading if rng.random() < 0.5 else np.ones(pressure.size))
    if kind == "three runs":
        loading *= np.repeat(rng.normal(1, 0.05, 3), count)
    elif kind.startswith("loop"):
        loading += falling * sizes * int(kind.split()[3])
    elif kind.startswith("narrow"):
        loading += 1 / (1 + np.exp((np.where(falling, 0.5, 0.65) - pressure) / 0.015))
    return {"p (bar)": pressure, "q (mmol/g)": loading + sizes * rng.normal(size=pressure.size)}


def main() -> int:
    missed = False
    for kind, (least, most) in LIMITS.items():
        rng = np.random.default_rng(0)
        share = np.mean([bool(fitkit.load(table(kind, rng)).warnings) for _ in range(TABLES)])
        missed |= not least <= share <= most
        print(f"{kind}: {100 * share:.1f} % of {TABLES} taken for a loop")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
