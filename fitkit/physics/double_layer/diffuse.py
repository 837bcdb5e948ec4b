"""The diffuse layer of Gouy and Chapman, for any salt."""

import functools
from dataclasses import dataclass

import numpy as np
from scipy import constants

from fitkit.arrays import Array
from fitkit.physics.double_layer.inverse import Inverse
from fitkit.physics.electrolytes.salt import Salt
from fitkit.physics.quadrature import unit_quadrature

_NODES, _WEIGHTS = unit_quadrature(16)


@dataclass(frozen=True)
class DiffuseLayer:
    salt: Salt
    amount: Array
    """This is the salt's concentration in mol/m³ or, in the activity-based theory, that times γ±."""
    temperature: float
    permittivity: float
    """The solvent's relative permittivity."""

    @property
    def thermal_voltage(self) -> float:
        return float(constants.k * self.temperature / constants.e)

    @functools.cached_property
    def _per_charge(self) -> Array:
        energy = constants.R * self.temperature * self.permittivity * constants.epsilon_0
        return np.asarray(1 / np.sqrt(2 * energy * self.amount))

    def reduced_potential(self, charge: Array) -> tuple[Array, Array]:
        """Return Fφ₂/RT when the layer screens this charge, and its derivative by the charge."""
        if not self.salt.symmetric:
            value, slope = _inverse(self.salt)(charge * self._per_charge)
            return value, slope * self._per_charge
        half, valence = charge * (self._per_charge / 2), self.salt.z_cation
        root = np.sqrt(1 + half * half)
        # This is the inverse sinh, for which NumPy's own function takes several times as long.
        return np.copysign(np.log(np.abs(half) + root), half) * (2 / valence), (self._per_charge / valence) / root

    def lowering(self, charge: Array) -> Array:
        """Return ∫ σ dφ₂ up to this charge, in J/m², which is what the layer takes off the tension."""
        potential = self.reduced_potential(charge)[0]
        if self.salt.symmetric:
            valence = self.salt.z_cation
            integral = 8 / valence * np.sinh(valence * potential / 4) ** 2
        else:
            roots = (np.sqrt(np.abs(2 * _half_square(self.salt, node * potential)[0])) for node in _NODES)
            integral = np.abs(potential) * sum(weight * root for weight, root in zip(_WEIGHTS, roots, strict=True))
        return np.asarray(self.thermal_voltage * integral / self._per_charge)


def _half_square(salt: Salt, potential: Array) -> tuple[Array, Array]:
    """Return half of Σ ν_i (exp(−z_i u) − 1), and its derivative by the reduced potential u."""
    ions = [(count, z, np.expm1(-z * potential)) for count, z in zip(salt.counts, salt.charges, strict=True)]
    return (
        np.sum([count * excess for count, _, excess in ions], axis=0) / 2,
        np.sum([-z * count * excess for count, z, excess in ions], axis=0) / 2,
    )


@functools.cache
def _inverse(salt: Salt) -> Inverse:
    """Invert Grahame's equation, σ² = 2εRTc Σ ν_i (exp(−z_i u) − 1), for the reduced potential u."""
    return Inverse(functools.partial(_half_square, salt), np.sqrt(salt.moment(2) / 2), 40.0)
