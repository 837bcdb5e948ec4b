"""The study that computes the effects of walls and impurities on a virial coefficient."""

import numpy as np

from fitkit.models.citations import DUDCHIK_KULESHOV
from fitkit.models.fluids.substance import molar_mass_of
from fitkit.physics.fluids import walls
from fitkit.schema.study import Findings, StudyTable
from fitkit.studies.study import Study

# The paper's heats of adsorption in kJ/mol, and its printed t V^(1/3) in m.
_TEMPERATURES = (200.0, 250.0, 300.0, 350.0)
_GASES = {
    "He": (1.7, (7.1e-11, 6.5e-11, 6.2e-11, 6.0e-11)),
    "N2": (17, (3.2e-7, 4.3e-8, 1.4e-8, 5.7e-9)),
    "Xe": (29, (2.0e-4, 3.0e-5, 7.5e-7, 1.0e-7)),
}
_CUBIC_METRE, _SMALL_SPHERE = 1e6, 4 * np.pi / 3
# In cm³/mol at 273 K. Those of the pure gases are not printed, and were inferred from Table 3.
_EQUIMOLAR, _KRYPTON, _HEXAFLUORIDE = -165.7, -62.8, -340.0
_STEPS = (1e-1, 1e-2, 1e-3, 1e-4, 0.0)


def _parameter(gas: str, temperature: float, vessel: float) -> float:
    return float(walls.adsorption_parameter(temperature, _GASES[gas][0], molar_mass_of(gas), vessel))


class WallTables(Study):
    """The effect of walls and impurities on B(T).

    The tables compute Dudchik and Kuleshov's examples again. t is the amount on the walls divided by the amount in the
    gas. Where their printed t differs from the computed one, the manual's appendix on the papers says by how much.
    """

    name = "wall-adsorption-tables"
    citations = (DUDCHIK_KULESHOV,)

    def without_data(self) -> Findings:
        return Findings(tables=[self._pure_gases(), self._mixtures(), self._cross_coefficient()])

    def _pure_gases(self) -> StudyTable:
        return StudyTable(
            "The adsorption parameter t of pure gases",
            ["gas", "temperature (K)", "t V^(1/3) (m)", "as printed", "t in a sphere of 1 cm radius"],
            [
                [gas, kelvin, _parameter(gas, kelvin, _CUBIC_METRE), printed, _parameter(gas, kelvin, _SMALL_SPHERE)]
                for gas, (_, column) in _GASES.items()
                for kelvin, printed in zip(_TEMPERATURES, column, strict=True)
            ],
        )

    def _mixtures(self) -> StudyTable:
        xenon = np.array([0, 1e-4, 1e-3, 1e-2, 1e-1])
        columns = []
        for kelvin in (200.0, 300.0):
            computed = [_parameter(gas, kelvin, _CUBIC_METRE) for gas in ("He", "Xe")]
            printed = [_GASES[gas][1][_TEMPERATURES.index(kelvin)] for gas in ("He", "Xe")]
            columns += [walls.adsorbed_mixture((1 - xenon, xenon), pure)[1] for pure in (computed, printed)]
        headers = ["xenon", "200 K", "200 K, from the printed t", "300 K", "300 K, from the printed t"]
        return StudyTable("t V^(1/3) (m) of helium with xenon", headers, np.array([xenon, *columns]).T.tolist())

    def _cross_coefficient(self) -> StudyTable:
        steps = np.array(_STEPS)
        cross = walls.cross_virial(_EQUIMOLAR, steps[:, None], 0.5 + steps, _HEXAFLUORIDE, _KRYPTON)
        return StudyTable(
            "The corrected B (cm³/mol) of Kr–SF₆ at 273 K, by t and by krypton's gain in mole fraction",
            ["t", *(f"Δx = {step:g}" for step in steps)],
            np.column_stack([steps, cross]).tolist(),
        )
