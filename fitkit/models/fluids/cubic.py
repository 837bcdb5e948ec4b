"""The cubic equations of state: van der Waals's, Redlich and Kwong's, and Peng and Robinson's."""

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.models.declaration import Derived, Parameter
from fitkit.models.fluids.condensing import CondensingFluid
from fitkit.models.fluids.pvt import MODEL_CRITICAL_POINT
from fitkit.physics.constants import GAS_CONSTANT
from fitkit.physics.fluids import cubic
from fitkit.physics.fluids.equation import FluidIsotherm


class CubicFluid(CondensingFluid):
    equation: cubic.Cubic

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return (
            Parameter("t_critical", "the model's critical temperature", "K", 150, (1, 5000)),
            Parameter("p_critical", "the model's critical pressure", "MPa", 4.9, (0.01, 1000), log_prior=True),
        )

    def isotherm(self, temperature: Array, p: Arrays) -> FluidIsotherm:
        return self.equation.isotherm(temperature, p["t_critical"], p["p_critical"], p.get("acentric", 0.0))

    def scan(self, temperature: Array, density: Array) -> Arrays:
        critical = np.geomspace(temperature.min() / 40, 3 * temperature.min(), 40)[:, None]
        # The covolumes run from a tiny part of the densest point's volume to nearly all of it.
        covolumes = 1 / (1 + np.geomspace(0.03, 3000, 120)) / density.max()
        return {"t_critical": critical, "p_critical": self.equation.constants(critical, np.ones(1))[1] / covolumes}

    def with_critical_point(self, temperature: Array, density: Array, shape: Arrays) -> Arrays:
        pressure = self.equation.critical_z * GAS_CONSTANT * temperature * density
        return {"t_critical": temperature, "p_critical": pressure, **shape}

    def critical_scales(self, p: Arrays) -> tuple[Array, Array]:
        return p["t_critical"], p["p_critical"] / (self.equation.critical_z * GAS_CONSTANT * p["t_critical"])

    def derived(self) -> tuple[Derived, ...]:
        def constants(p: Arrays) -> tuple[Array, Array]:
            return self.equation.constants(p["t_critical"], p["p_critical"])

        def density(p: Arrays) -> Array:
            return self.critical_scales(p)[1]

        return (
            Derived("a", "the attraction at the critical temperature", "MPa L²/mol²", lambda p: constants(p)[0]),
            Derived("b", "the covolume", "cm³/mol", lambda p: 1000 * constants(p)[1]),
            Derived("critical_density", "the model's critical density", "mol/L", density),
        )

    def notes(self) -> tuple[str, ...]:
        return (MODEL_CRITICAL_POINT,)


class VanDerWaals(CubicFluid):
    """Van der Waals's equation of state.

        p = RT/(V − b) − a/V²

    The parameters are the equation's own critical point, from which a and b are derived. The equation
    is only qualitative for a real fluid, so they are effective values, and not the fluid's critical
    constants.
    """

    name = "van-der-waals"
    citations = ("van der Waals, thesis, Leiden (1873)",)
    equation = cubic.VAN_DER_WAALS


class RedlichKwong(CubicFluid):
    """Redlich and Kwong's equation of state.

        p = RT/(V − b) − a √(T_c/T) / V(V + b)

    The equation is good for simple gases above their critical temperature, and poor for liquids. The
    fitted critical point is an effective value, and not the fluid's own.
    """

    name = "redlich-kwong"
    citations = ("Redlich & Kwong, Chem. Rev. 44, 233 (1949)",)
    equation = cubic.REDLICH_KWONG


class PengRobinson(CubicFluid):
    """Peng and Robinson's equation of state.

        p = RT/(V − b) − a [1 + κ(1 − √(T/T_c))]² / (V² + 2bV − b²),    κ = 0.37464 + 1.54226 ω − 0.26992 ω²

    ω is the acentric factor. One isotherm cannot determine all three parameters, so hold one of them.
    The fitted critical point is an effective value, and not the fluid's own.
    """

    name = "peng-robinson"
    citations = ("Peng & Robinson, Ind. Eng. Chem. Fundam. 15, 59 (1976)",)
    equation = cubic.PENG_ROBINSON
    shape_parameter = ("acentric", np.linspace(-0.5, 2, 51))

    def gas_parameters(self) -> tuple[Parameter, ...]:
        return *super().gas_parameters(), Parameter("acentric", "acentric factor ω", "", 0.1, (-1, 2), positive=False)

    def scan(self, temperature: Array, density: Array) -> Arrays:
        return {**super().scan(temperature, density), "acentric": np.asarray(0.1)}

    def shapes(self) -> list[Values]:
        return [{"acentric": value} for value in (0.02, 0.15, 0.3, 0.5, 0.8)]
