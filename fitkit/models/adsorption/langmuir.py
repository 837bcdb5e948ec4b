"""Langmuir's isotherm, of a localised layer whose molecules do not interact."""

import numpy as np

from fitkit.models.adsorption.layer import LayerIsotherm
from fitkit.models.citations import LANGMUIR
from fitkit.models.declaration import Example


class Langmuir(LayerIsotherm):
    """Langmuir's isotherm: localised adsorption on equal, independent sites.

        loading = q_max · affinity · x / (1 + affinity · x),    x being pressure or concentration

    It assumes one layer and no interaction between adsorbed molecules. The parameters are in the
    data's own units. q_max needs data that bend towards a plateau, and the affinity needs data below it.
    For a surface tension it is Szyszkowski's equation.
    """

    name = "langmuir"
    family = "monolayer"
    citations = (LANGMUIR,)
    example = Example({"pressure": np.geomspace(0.05, 20, 15)}, noise=0.01)
