"""Integrals that both the physics and the models are tested against."""

import numpy as np
from scipy import integrate


def soft_sphere_integrals(tau):
    """Return 1/g and the attractive part of B₂, by adaptive quadrature."""
    inverse_g = integrate.quad(
        lambda x: np.exp(-x) * ((1 + np.sqrt(1 + x * tau)) / 2) ** -0.5, 0, np.inf, epsabs=1e-12
    )[0]
    pull = integrate.quad(lambda z: -4 * np.expm1(-4 * (z**4 - z**2) / tau) / z**2, 0, 1)[0]
    return inverse_g, pull
