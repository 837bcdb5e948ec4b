"""The study that computes the adsorption of chloride on mercury."""

import numpy as np

from fitkit.fitting.evaluation import Evaluation, evaluate_model
from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.models.options import Option
from fitkit.schema.notice import Notice
from fitkit.schema.study import Findings, Series, StudyPlot, StudyTable
from fitkit.studies.study import Study

_MIXTURE = {"salt": "KCl", "radius": 1.81, "ionic_strength": 1}
_ACTIVITIES = (0.01, 0.03, 0.1, 0.3, 1.0)
_TABULATED_ACTIVITY = 0.1


class ChlorideOnMercury(Study):
    """Chloride on mercury, computed from González Calvet's α.

    Nothing here is measured. González Calvet gives α and the ion's radius, for x KCl + (1 − x) KF at 1 mol/L. He gives
    no β₀, so ln_beta0 is only an illustration. The default c_inner is near his inner capacity, and makes the interface
    unstable over a range of charge. The adsorbed charge does not depend on c_inner.
    """

    name = "chloride-on-mercury"
    citations = (GONZALEZ_CALVET,)
    options = (
        Option("alpha", "how ln β rises with the charge", 118.2, unit="m²/C"),
        Option("ln_beta0", "ln of the adsorption constant at zero charge", -4.0, unit="", signed=True),
        Option("c_inner", "the inner layer's capacity", 0.08, unit="F/m²"),
        Option("free_area", "as for ionic-adsorption", "quadratic"),
    )

    def _computed(self, output: str, charges: np.ndarray, activity: float) -> Evaluation:
        settings = _MIXTURE | self.values | {"activity": activity}
        return evaluate_model("ionic-adsorption", {"charge": charges}, output, settings)

    def without_data(self) -> Findings:
        charges, fine = np.arange(-4, 11) / 50, np.linspace(-0.08, 0.2, 141)
        outputs = ("coverage", "adsorbed_charge", "potential", "capacity", "high_frequency_capacity")
        columns = [self._computed(output, charges, _TABULATED_ACTIVITY) for output in outputs]
        headers = [f"{each.output.name} ({each.output.unit})".removesuffix(" ()") for each in columns]
        rows = np.column_stack([charges, *(each.values for each in columns)]).tolist()
        series = [
            Series(
                f"a = {activity:g}", fine.tolist(), self._computed("adsorbed_charge", fine, activity).values.tolist()
            )
            for activity in _ACTIVITIES
        ]
        return Findings(
            tables=[
                StudyTable("The inner layer", ["inner permittivity"], [[columns[0].derived["inner_permittivity"]]]),
                StudyTable(f"Computed at an activity of {_TABULATED_ACTIVITY}", ["charge (C/m²)", *headers], rows),
            ],
            plot=StudyPlot("metal charge (C/m²)", "computed adsorbed charge (C/m²)", series),
            warnings=[Notice.of("not-measured", "These values are computed, not measured."), *columns[3].warnings],
        )
