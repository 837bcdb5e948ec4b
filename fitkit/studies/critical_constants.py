"""The studies of corresponding states."""

import numpy as np

from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.citations import GONZALEZ_CALVET, KOLAFA_NEZBEDA
from fitkit.models.options import Option
from fitkit.physics.fluids import kolafa_nezbeda, soft_sphere
from fitkit.schema.notice import Notice
from fitkit.schema.study import Findings, Series, StudyPlot, StudyTable
from fitkit.studies.study import Study


class CriticalConstants(Study):
    """ε and σ from a fluid's critical temperature and volume.

    Each equation of state has one critical point in reduced units, which the two constants scale.
    """

    name = "critical-constants"
    citations = (GONZALEZ_CALVET, KOLAFA_NEZBEDA)
    options = (
        Option("t_critical", "the critical temperature", unit="K"),
        Option("v_critical", "the critical volume", unit="cm³/mol"),
    )

    def without_data(self) -> Findings:
        temperature, volume = self.values.values()
        if temperature is None or volume is None:
            cure = f"Give both {setting('t_critical', 'KELVIN')} and {setting('v_critical', 'CM3_PER_MOL')}."
            raise InputError("A critical constant is missing.", cure, code="missing-value")
        soft = soft_sphere.unit_critical_point(exact_attraction=True, exact_g=False)
        units = {"soft-sphere": soft, "lj-fluid": kolafa_nezbeda.unit_critical_point()}
        rows: list[list[str | float | None]] = [
            [name, *map(float, unit.scales(temperature, volume))] for name, unit in units.items()
        ]
        title = f"From {temperature:g} K and {volume:g} cm³/mol"
        notice = Notice.of(
            "theory-error", "These have no statistical error, but their difference shows that of theory."
        )
        return Findings(tables=[StudyTable(title, ["equation", "epsilon_k (K)", "sigma (Å)"], rows)], warnings=[notice])


class ReducedChart(Study):
    """The soft-sphere gas's compressibility chart.

    The plot shows Z against p/p_c at several T/T_c, and the table gives the minimum of each curve.
    """

    name = "z-chart"
    citations = (GONZALEZ_CALVET,)

    def without_data(self) -> Findings:
        pressure = np.linspace(0, 10, 1001)
        curves = {reduced: soft_sphere.reduced_z(reduced, pressure) for reduced in (1.0, 1.1, 1.2, 1.3, 1.5, 2.0)}
        minima = [[reduced, z.min(), pressure[z.argmin()]] for reduced, z in curves.items()]
        series = [Series(f"T/Tc = {reduced:g}", pressure.tolist(), z.tolist()) for reduced, z in curves.items()]
        return Findings(
            tables=[StudyTable("Minima", ["T/Tc", "least Z", "at p/pc"], minima)], plot=StudyPlot("p/pc", "Z", series)
        )
