"""A constant-phase element behind the solution's resistance, and the capacity that stands for it.

    Z = R_s + 1/(Q (iω)^n + 1/R_p),    C = Q^(1/n) (1/R_s + 1/R_p)^(1 − 1/n)

The capacity is that of Brug, van den Eeden, Sluyters-Rehbach & Sluyters, J. Electroanal. Chem. 176, 275 (1984).
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import optimize

from fitkit.arrays import Array

# The exponent may pass 1, because a limit there would bias the capacity of an ideal electrode.
_EXPONENTS = (0.3, 1.2)
_LEAST_RESISTANCE = 1e-6


class CircuitFit(NamedTuple):
    capacity: float
    exponent: float
    resistance: float
    """That of the solution."""
    relative_error: float
    """The standard error of the capacity, as a share of it."""
    misfit: float
    """The root mean square of |fit − Z|/|Z|."""
    impedance: Any
    """The fitted one, at each frequency."""


def fit_circuit(frequency: Array, impedance: Any) -> CircuitFit:
    """Fit one spectrum, with weights of 1/|Z|."""
    # In these units of frequency and impedance, all four parameters are of order one or less.
    middle, size = (float(np.exp(np.log(np.abs(each)).mean())) for each in (frequency, impedance))
    log_s, z = np.log(frequency / middle) + 0.5j * np.pi, impedance / size

    def parts(point: Array) -> tuple[Any, Any]:
        element = np.exp(point[1] + point[2] * log_s)
        return element, 1 / (element + point[3])

    def stacked(values: Any) -> Array:
        return np.concatenate([values.real, values.imag], axis=-1)

    def residuals(point: Array) -> Array:
        return stacked((point[0] + parts(point)[1] - z) / np.abs(z))

    def jacobian(point: Array) -> Array:
        element, interface = parts(point)
        slopes = [np.ones_like(z), -element * interface**2, -element * log_s * interface**2, -(interface**2)]
        return stacked(np.array(slopes) / np.abs(z)).T

    resistance = max(0.9 * z.real.min(), 10 * _LEAST_RESISTANCE)
    admittance = 1 / (z - resistance)
    start = [resistance, np.median(np.log(np.abs(admittance.imag) + 1e-12) - 0.95 * log_s.real), 0.95, 1e-3]
    bounds = [_LEAST_RESISTANCE, -np.inf, _EXPONENTS[0], 0], [np.inf, np.inf, _EXPONENTS[1], np.inf]
    found = optimize.least_squares(residuals, start, jacobian, bounds, x_scale="jac", max_nfev=200)
    resistance, log_q, exponent, leak = found.x
    conductance, power = 1 / resistance + leak, 1 - 1 / exponent
    log_capacity = log_q / exponent + power * np.log(conductance)
    gradient = [
        -power / (conductance * resistance**2),
        1 / exponent,
        (np.log(conductance) - log_q) / exponent**2,
        power / conductance,
    ]
    noise = np.sqrt(2 * found.cost / (found.fun.size - found.x.size))
    return CircuitFit(
        float(np.exp(log_capacity) / (2 * np.pi * middle * size)),
        float(exponent),
        float(resistance * size),
        float(noise * np.linalg.norm(gradient @ np.linalg.pinv(found.jac))),
        float(np.sqrt(2 * found.cost / z.size)),
        size * (resistance + parts(found.x)[1]),
    )
