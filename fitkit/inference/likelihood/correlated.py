"""Normal errors with a covariance matrix. It has no name of its own: giving a matrix chooses it."""

from typing import Any

import numpy as np
from scipy import linalg

from fitkit.arrays import Array
from fitkit.inference.likelihood.normal import Normal


class CorrelatedNormal(Normal):
    def __init__(self, covariance: Array, errors: Array | None = None) -> None:
        """The residuals come divided by `errors`, which by default are the roots of the diagonal."""
        errors = np.sqrt(np.diag(covariance)) if errors is None else errors
        self._factor = np.linalg.cholesky(covariance / np.outer(errors, errors))
        """The lower Cholesky factor of the correlations."""

    def recorded(self) -> dict[str, Any]:
        return super().recorded() | {"correlated": True}

    def whitened(self, residuals: Array) -> Array:
        return np.asarray(linalg.solve_triangular(self._factor, residuals.T, lower=True, check_finite=False).T)

    def coloured(self, deviates: Array) -> Array:
        return np.asarray(self._factor @ deviates)

    def pointwise(self, misses: Array, errors: Array) -> Array:
        precision = np.linalg.inv(self._factor @ self._factor.T)
        sharpening = np.sqrt(np.diag(precision))
        return self.log_density((misses / errors) @ precision / sharpening) - np.log(errors / sharpening)

    def total(self, misses: Array, errors: Array) -> float:
        widths = errors * np.diag(self._factor)
        return float(np.sum(self.log_density(self.whitened(misses / errors)) - np.log(widths)))
