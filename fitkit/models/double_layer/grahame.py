"""Grahame's double layer, in which no ion adsorbs."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Values, as_arrays
from fitkit.data.observations import Observations
from fitkit.mentions import setting
from fitkit.models.citations import GONZALEZ_CALVET, GRAHAME
from fitkit.models.declaration import Example
from fitkit.models.double_layer import starts
from fitkit.models.double_layer.bulk_solution import ELECTROLYTE_OPTIONS
from fitkit.models.double_layer.dilution import missed_dilution
from fitkit.models.double_layer.electrode import Electrode, forms_for
from fitkit.models.double_layer.inner_layer import inner_options
from fitkit.models.situation import Situation
from fitkit.schema.notice import Notice


class Grahame(Electrode):
    """Grahame's double layer: an inner layer in series with a diffuse one, and no adsorption.

        roughness/C = 1/C_inner(σ) + 1/C_diffuse(σ, c),    σ = 0 at e_pzc

    σ is the charge and c is the concentration. All concentrations are fitted at once, and the
    differences between their curves determine the roughness.

    The option inner chooses the inner layer. It may be a constant c_inner, Rice's electron gas (exact
    or linearised) in series with c_dielectric, or a smooth spline in the charge. Real solid electrodes
    need the spline.

    An electrocapillary curve, surface_tension, has the value tension_pzc at e_pzc, and a slope of −σ.
    """

    name = "grahame"
    citations = (GRAHAME, GONZALEZ_CALVET)
    forms = forms_for(("capacity", "charge", "potential", "surface_tension"))
    options = (*inner_options("spline"), *ELECTROLYTE_OPTIONS)
    example = Example(
        {"potential": np.tile(np.linspace(-0.4, 0.4, 17), 2), "concentration": np.repeat([0.005, 0.1], 17)},
        noise=0.002,
        settings={"inner": "constant", "salt": "NaF"},
        values={"e_pzc": 0.04},
    )

    def guess(self, data: Observations, fixed: Values) -> list[Values]:
        return starts.without_adsorption(self, data, fixed)

    def review(self, situation: Situation) -> Iterator[Notice]:
        yield from super().review(situation)
        x, fit = situation.x, situation.fit
        if fit and self.output.name == "capacity" and "potential" in x and "e_pzc" in situation.fitted:
            fitted = np.ravel(self.function(x, as_arrays(situation.values)))
            concentration = np.broadcast_to(self.concentration(x), fitted.shape)
            is_flexible = self.inner.kind == "spline"
            yield from missed_dilution(x["potential"], concentration, fit.y, fitted, is_flexible=is_flexible)

    def misfit_advice(self, situation: Situation) -> str:
        if np.unique(self.concentration(situation.x)).size == 1:
            return ""
        hiding = ", and a spline can hide most of it" if self.inner.kind == "spline" else ""
        return (
            f"If an ion adsorbs, one inner layer cannot serve all concentrations{hiding}. e_pzc and the roughness are "
            f"then wrong beyond their quotes, so compare with ionic-adsorption and {setting('inner', 'constant')}."
        )
