import numpy as np

from fitkit.arrays import Array
from fitkit.models.declaration import Arrays, Parameter
from fitkit.models.fluids.cubic_fluid import CubicFluid
from fitkit.physics.fluids import cubic


class VanDerWaals(CubicFluid):
    """Van der Waals's equation of state.

        p = RT/(V − b) − a/V²

    Its parameters are its own critical point, from which a and b are derived. It is qualitative for
    any real fluid, so they are effective values, not the fluid's critical constants.
    """

    name = "van-der-waals"
    citations = ("van der Waals, thesis, Leiden (1873)",)
    equation = cubic.VAN_DER_WAALS


class RedlichKwong(CubicFluid):
    """Redlich and Kwong's equation of state.

        p = RT/(V − b) − a √(T_c/T) / V(V + b)

    Good for simple gases above their critical temperature, and poor for liquids. The fitted critical
    point is an effective one.
    """

    name = "redlich-kwong"
    citations = ("Redlich & Kwong, Chem. Rev. 44, 233 (1949)",)
    equation = cubic.REDLICH_KWONG


class PengRobinson(CubicFluid):
    """Peng and Robinson's equation of state.

        p = RT/(V − b) − a [1 + κ(1 − √(T/T_c))]² / (V² + 2bV − b²),    κ = 0.37464 + 1.54226 ω − 0.26992 ω²

    ω is the acentric factor. One isotherm cannot fix all three parameters: set one. The fitted
    critical point is an effective one.
    """

    name = "peng-robinson"
    citations = ("Peng & Robinson, Ind. Eng. Chem. Fundam. 15, 59 (1976)",)
    equation = cubic.PENG_ROBINSON

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return *super().gas_parameters(), Parameter("acentric", "acentric factor ω", "", 0.1, (-1, 2), positive=False)

    def scan(self, temperature: Array, density: Array) -> Arrays:
        return {**super().scan(temperature, density), "acentric": np.asarray(0.1)}
