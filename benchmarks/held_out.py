"""How often the 95 % interval for a new measurement holds real points that the fit did not see: python held_out.py.

held_out.toml lists the data and their models. Those in other people's files are left out unless
FITKIT_VALIDATION_DATA names their folder. Each fit counts equally, however many points were held out of it.
"""

import os
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

import fitkit

SETS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
UNITS = {"temperature": "K", "pressure": "MPa", "molality": "mol/kg"}
# For each way of holding points out: the least coverage, and the most that the quote may be wider than the plain one.
LIMITS = {"alternate": (0.95, 1.3), "middle": (0.91, 1.6), "end": (0.85, 2.4), "laboratory": (0.94, 2.0)}
FEWEST_OF_A_LABORATORY = 7


def table_of(entry):
    """The variables, then the fitted quantity, then any errors and laboratories, in the order of the first variable."""
    source = entry.get("data") or Path(os.environ["FITKIT_VALIDATION_DATA"], entry["file"])
    data = fitkit.load(source, where=entry.get("where"), ranges=entry.get("ranges"))
    quantity = entry["quantity"]
    unit = entry.get("unit", data.unit(quantity))
    in_unit = f" ({unit})" if unit else ""
    table = pd.DataFrame({f"{name} ({UNITS[name]})": data[name] for name in entry["variables"]})
    table[quantity + in_unit] = data.values(quantity, unit)
    if (errors := data.uncertainty(quantity, unit)) is not None:
        table[f"u_{quantity}{in_unit}"] = errors
    if "laboratory" in entry:
        table["laboratory"] = "lab " + data.to_frame()[entry["laboratory"]].astype(str)
    return table.sort_values(table.columns[0], kind="stable", ignore_index=True)


def ways_to_hold_out(table):
    rank = np.arange(len(table))
    share = (rank + 0.5) / rank.size
    for parity in (0, 1):
        yield "alternate", (rank % 2 == parity) & (rank > 0) & (rank < rank[-1])
    yield "middle", np.abs(share - 0.5) < 0.15
    yield "end", share < 0.25
    yield "end", share > 0.75
    for _, rows in table.groupby("laboratory") if "laboratory" in table else ():
        if len(rows) >= FEWEST_OF_A_LABORATORY:
            yield "laboratory", np.isin(rank, rows.index)


def scores(name, model):
    entry, found = SETS[name], []
    table, count = table_of(entry), len(entry["variables"])
    for way, out in ways_to_hold_out(table):
        settings = {"predict": entry["quantity"], **entry.get("settings", {})}
        result = fitkit.fit(model, table[~out], mcmc=False, budget=False, progress=False, **settings)
        *at, measured = table[out].iloc[:, : count + 1].to_numpy().T
        bands = result.predict(dict(zip(entry["variables"], at, strict=True)))
        held, widths = {}, {}
        for kind in ("new", "quote"):
            low, high = bands[f"{kind}_low95"], bands[f"{kind}_high95"]
            held[kind], widths[kind] = np.mean((low <= measured) & (measured <= high)), high - low
        widening = np.median(widths["quote"] / widths["new"])
        found.append({"unseen": entry.get("unseen", False), "way": way, **held, "widening": widening})
    return found


if __name__ == "__main__":
    usable = [name for name, entry in SETS.items() if "data" in entry or os.environ.get("FITKIT_VALIDATION_DATA")]
    pairs = [(name, model) for name in usable for model in SETS[name]["models"]]
    with ProcessPoolExecutor() as pool:
        fits = pd.DataFrame([each for found in pool.map(scores, *zip(*pairs, strict=True)) for each in found])
    missed = False
    for title, group in (("all", fits), ("first", fits[~fits["unseen"]]), ("unseen", fits[fits["unseen"]])):
        print(f"{title + ' pairs':14}{'fits':>6}{'plain':>8}{'quote':>8}{'widening':>10}")
        for way, (least, widest) in LIMITS.items():
            own = group[group["way"] == way]
            quote, widening = own["quote"].mean(), own["widening"].median()
            short = title == "all" and bool(quote < least or widening > widest)
            print(f"{way:14}{len(own):6}{own['new'].mean():8.1%}{quote:8.1%}{widening:10.2f}{'  MISSED' * short}")
            missed |= short
    sys.exit(int(missed))
