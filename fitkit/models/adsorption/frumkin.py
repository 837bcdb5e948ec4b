"""Frumkin's isotherm, of a localised layer whose molecules interact."""

from dataclasses import replace

import numpy as np

from fitkit.models.adsorption.layer import INTERACTION, LayerIsotherm
from fitkit.models.citations import FRUMKIN, GONZALEZ_CALVET, LANGMUIR
from fitkit.models.declaration import Example


class Frumkin(LayerIsotherm):
    """Frumkin's isotherm: localised adsorption with an interaction between neighbours.

        affinity · x = θ/(1 − θ) · exp(−interaction · θ),    loading = q_max · θ

    x is the pressure or concentration, and θ is the coverage. A positive interaction is an attraction,
    and above 4 the layer condenses. Many authors define the interaction as half of this one, or with
    the opposite sign. With a strong repulsion the data stay far from saturation, so q_max is hard to
    determine.
    """

    name = "frumkin"
    family = "monolayer"
    citations = (FRUMKIN, LANGMUIR, GONZALEZ_CALVET)
    example = Example({"pressure": np.geomspace(0.03, 20, 20)}, noise=0.004)
    interaction = replace(INTERACTION, typical=1.0)
