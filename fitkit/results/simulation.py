"""The result of a simulation, as users hold it, and its saved files."""

import io
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from fitkit.arrays import Array
from fitkit.physics.free_area import approximations
from fitkit.report import simulation as report
from fitkit.results import storage
from fitkit.results.free_area import FreeArea
from fitkit.results.outcome import Outcome
from fitkit.results.recipe_file import Repeat
from fitkit.schema.recipe import Recipe
from fitkit.schema.simulation import Measurement, OpenRsa, SimulationRecord
from fitkit.simulation.library import read_simulation
from fitkit.simulation.saved import smooth_function


class Simulation(Outcome):
    """What `fitkit.simulate` found. Print it, or `save` it with its report."""

    _print = staticmethod(report.print_simulation)

    def __init__(self, record: SimulationRecord, positions: Array) -> None:
        settings = {name: value for name, value in msgspec.structs.asdict(record.plan).items() if value != ()}
        if "at" in settings:
            settings["at"] = ",".join(map(repr, settings["at"]))
        if isinstance(record.plan, OpenRsa):
            settings = {"box": "open"} | settings
            if record.dim == 2:
                del settings["depth"]
        super().__init__(record, Repeat(Recipe(simulate=record.simulation, seed=record.seed, set=settings)))
        self._positions = positions

    @property
    def _record(self) -> SimulationRecord:
        record: SimulationRecord = self._summary
        return record

    @property
    def table(self) -> Any:
        """A DataFrame of `packing_fraction`, `free_area` and whatever else was measured.

        A column whose name starts with `u_` holds standard errors.
        """
        import pandas as pd

        return pd.DataFrame(report.table_columns(self._record), dtype=float)

    @property
    def saturation(self) -> Measurement | None:
        """The packing fraction at which no space is left, with `value` and `stderr`. It is None in equilibrium."""
        return self._record.saturation

    @property
    def free_area(self) -> FreeArea:
        """The smooth function through the table, as a FreeArea."""
        return FreeArea(smooth_function(self._record))

    @property
    def positions(self) -> Array:
        """The centres of the particles in one configuration, in diameters."""
        return self._positions.copy()

    @property
    def box(self) -> Array:
        """The sides of that configuration's box, in diameters."""
        return np.array(self._record.configuration.sides)

    def figures(self) -> dict[str, Any]:
        """Draw the plots, and return a dict of matplotlib figures with the keys `free_area` and `configuration`."""
        from fitkit.report.simulation_figures import draw_figures

        return draw_figures(self._record, self._positions, self._curves())

    def _curves(self) -> report.Curves:
        off_lattice = {name: f for name, f in approximations(self._record.dim).items() if name != "hard-squares"}
        return {"smooth function": self.free_area, **off_lattice}

    def _data_files(self) -> dict[str, bytes]:
        text = io.StringIO()
        np.savetxt(text, self._positions, "%.17g", ",", header=",".join("xyz"[: self._record.dim]), comments="")
        return {storage.TABLE: report.table_csv(self._record), storage.CONFIGURATION: text.getvalue().encode()}

    def _report_files(self) -> dict[str, bytes]:
        return report.report_files(self._record, self.figures(), self._curves())


def open_simulation(folder: Path) -> Simulation:
    record, _ = read_simulation(folder / storage.SUMMARY)
    with storage.reading(folder / storage.CONFIGURATION, "simulation"):
        body = (folder / storage.CONFIGURATION).read_text(encoding="utf-8").partition("\n")[2]
        positions = np.loadtxt(io.StringIO(body), delimiter=",", ndmin=2) if body.endswith("\n") else np.empty(0)
        if positions.shape != (record.configuration.particles, record.dim) or not np.isfinite(positions).all():
            raise ValueError(f"it does not hold the positions that {storage.SUMMARY} describes")
    return Simulation(record, positions)
