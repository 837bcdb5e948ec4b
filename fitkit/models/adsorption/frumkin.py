"""Frumkin's isotherm, of a localised layer whose molecules interact."""

from dataclasses import replace

import numpy as np

from fitkit.models.adsorption.layer import INTERACTION, LayerIsotherm
from fitkit.models.citations import FRUMKIN, GONZALEZ_CALVET, LANGMUIR
from fitkit.models.declaration import Example


class Frumkin(LayerIsotherm):
    """Frumkin's isotherm: localised adsorption with an interaction between neighbours.

        affinity · x = θ/(1 − θ) · exp(−interaction · θ),    loading = q_max · θ

    A positive interaction attracts; many authors write half of it, or give it the other sign. Above 4 the
    layer condenses. With a strong repulsion q_max is hard to find, as the data never near saturation.
    """

    name = "frumkin"
    family = "monolayer"
    citations = (FRUMKIN, LANGMUIR, GONZALEZ_CALVET)
    example = Example({"pressure": np.geomspace(0.03, 20, 20)}, noise=0.004)
    interaction = replace(INTERACTION, typical=1.0)
