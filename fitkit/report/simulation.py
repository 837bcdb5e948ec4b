"""A simulation as terminal text, a table and a page."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from rich.console import Console

from fitkit.arrays import Array
from fitkit.report import terminal
from fitkit.rounding import with_error
from fitkit.schema.simulation import Equilibrium, OpenRsa, SimulationRecord
from fitkit.simulation.plan import box_sides
from fitkit.simulation.saved import smooth_function

Curves = Mapping[str, Callable[[Array], Array]]
"""Free-area functions by name. The simulation's own comes first."""
_HEADERS = {"free_area": "free area f", "chemical_potential": "μ_ex/kT", "z": "Z"}
_MOST_PRINTED = 20


def title(record: SimulationRecord) -> str:
    particles = "disks" if record.dim == 2 else "spheres"
    if record.simulation == "rsa":
        return f"Random sequential adsorption of {particles}"
    return f"Hard {particles} in equilibrium"


def facts(record: SimulationRecord) -> list[tuple[str, str]]:
    plan, function = record.plan, record.function
    if isinstance(plan, OpenRsa):
        sides = " × ".join(f"{side:g}" for side in box_sides(plan))
        runs = f"in an open box of {sides} diameters, with a margin of {plan.margin:g}"
    elif isinstance(plan, Equilibrium):
        runs = f"of {plan.sweeps:,} sweeps of {plan.particles:,} particles for each row, corrected to an infinite fluid"
    else:
        runs = f"of about {plan.particles:,} particles in a periodic box"
    found = [
        (label, f"packing fraction {with_error(measured.value, measured.stderr)}")
        for label, measured in (("Saturation", record.saturation), ("Grid covered", record.grid_saturation))
        if measured
    ]
    if function.supported:
        fitted = len(function.energy) + 1 - smooth_function(record).known_order
        basis = f"the exact terms and {fitted:g} fitted, up to {function.supported:.3g}; no surer than the table"
    else:
        basis = "the exact terms alone, as no row was good enough to fit"
    if function.reduced_chi2 is not None:
        basis += f"; reduced χ² {function.reduced_chi2:.2f}"
    return [*found, ("Runs", f"{plan.runs:,} {runs}; seed {record.seed}"), ("Smooth function", basis)]


def rounded_table(record: SimulationRecord) -> tuple[list[str], list[list[str]]]:
    columns = record.columns()
    cells = [list(map(with_error, each.value, each.stderr)) for each in columns.values()]
    rows = zip(record.free_area.packing_fraction, *cells, strict=True)
    headers = ["packing fraction", *(_HEADERS[name] for name in columns)]
    return headers, [[f"{at:.5g}", *rest] for at, *rest in rows]


def table_columns(record: SimulationRecord) -> dict[str, list[Any]]:
    columns: dict[str, list[Any]] = {"packing_fraction": record.free_area.packing_fraction}
    for name, each in record.columns().items():
        columns |= {name: each.value, f"u_{name}": each.stderr}
    return columns


def table_csv(record: SimulationRecord) -> bytes:
    columns = table_columns(record) | {"dim": [record.dim] * len(record.free_area.value)}
    if isinstance(record.plan, OpenRsa):
        columns["box"] = ["open"] * len(record.free_area.value)
    rows = [["" if cell is None else str(cell) for cell in row] for row in zip(*columns.values(), strict=True)]
    return "".join(",".join(row) + "\n" for row in (list(columns), *rows)).encode()


def print_simulation(console: Console, record: SimulationRecord) -> None:
    console.print(terminal.plain(title(record) + "\n", "bold"))
    headers, rows = rounded_table(record)
    shown = ""
    if len(rows) > _MOST_PRINTED and not record.plan.at:
        shown = f"every fifth of {len(rows)} rows; the JSON and the saved table have all"
        rows = [*rows[4:-1:5], rows[-1]]
    console.print(terminal.table(headers, rows))
    terminal.print_warnings(console, record.warnings)
    console.print()
    console.print(terminal.facts([*facts(record), ("Table", shown)]))


def report_files(record: SimulationRecord, drawn: Mapping[str, Any], curves: Curves) -> dict[str, bytes]:
    from fitkit.report import figures, html

    packings, values, _ = record.free_area.arrays()
    misses = {name: np.abs(curve(packings) - values) for name, curve in curves.items()}
    files, pngs = figures.image_files(drawn)
    page = html.render(
        "simulation.html",
        pngs,
        title=title(record),
        record=record,
        facts=facts(record),
        table=rounded_table(record),
        misses=[(name, f"{miss.max():.2g}", f"{packings[miss.argmax()]:.3g}") for name, miss in misses.items()],
    )
    return files | {"report.html": page.encode()}
