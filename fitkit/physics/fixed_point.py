"""Anderson's acceleration of x = g(x), for many independent problems at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fitkit.arrays import Array

_HISTORY = 8
_MIXING = 0.7
_DIVERGED = 1e4
# The error must halve within this many steps.
_PATIENCE = 15
_KRYLOV = 10
_NUDGE = 1e-6


Update = Callable[[Array, NDArray[np.intp]], Array]


def stable_fixed_points(
    update: Update, start: Array, weights: Array, tolerance: float, most_steps: int, trusted: float = 0.0
) -> Array:
    """Solve one problem for each row, or give NaN for it. `update` is told which rows it is given.

    Acceleration also converges to fixed points that repel the plain iteration. Those lie on the far
    branch of a fold, and are rejected. One that is within the share `trusted` of its start is known to be on the near
    branch.
    """
    solution = _accelerated(update, start, weights, tolerance, most_steps)
    rows = np.flatnonzero(np.abs(solution - start).max(axis=1) >= trusted * (1 + np.abs(start).max(axis=1)))
    if rows.size:
        solution[rows[~(_growth(update, solution[rows], rows) < 1)]] = np.nan
    return solution


def _growth(update: Update, x: Array, rows: NDArray[np.intp]) -> Array:
    """Return the largest real eigenvalue of each row's Jacobian, by Arnoldi's method."""
    basis = np.zeros((len(x), _KRYLOV + 1, x.shape[1]))
    basis[:, 0] = np.where(x < 0, -1, 1) / np.sqrt(x.shape[1])
    projected = np.zeros((len(x), _KRYLOV, _KRYLOV + 1))
    centre = update(x, rows)
    for count in range(_KRYLOV):
        image = (update(x + _NUDGE * basis[:, count], rows) - centre) / _NUDGE
        projected[:, count] = (basis @ image[..., None])[..., 0]
        image -= (projected[:, count, None] @ basis)[:, 0]
        projected[:, count, count + 1] = size = np.linalg.norm(image, axis=1)
        basis[:, count + 1] = image / (size[:, None] + 1e-300)
    eigenvalues = np.linalg.eigvals(np.nan_to_num(projected[..., :-1]))
    return np.where(eigenvalues.imag == 0, eigenvalues.real, 0).max(axis=1)


def _accelerated(update: Update, start: Array, weights: Array, tolerance: float, most_steps: int) -> Array:
    solution = np.full_like(start, np.nan)
    rows, x = np.arange(len(start)), start
    residual_changes = np.zeros((len(x), _HISTORY, x.shape[1]))
    step_changes = np.zeros_like(residual_changes)
    products = np.zeros((len(x), _HISTORY, _HISTORY))
    errors = np.full((len(x), most_steps), np.inf)
    last_residual = last_step = x
    for count in range(most_steps):
        change = update(x, rows) - x
        residual, step = change * weights, x + _MIXING * change
        error = np.abs(residual).max(axis=1)
        solution[rows[error < tolerance]] = x[error < tolerance]
        if count:
            slot = count % _HISTORY
            difference = residual - last_residual
            # Unit columns keep the normal equations well scaled as the residuals shrink.
            size = np.linalg.norm(difference, axis=1, keepdims=True) + 1e-300
            residual_changes[:, slot], step_changes[:, slot] = difference / size, (step - last_step) / size
            products[:, slot] = products[:, :, slot] = (residual_changes @ residual_changes[:, slot, :, None])[..., 0]
        errors[rows, count] = error
        earlier = errors[rows, : max(0, count - _PATIENCE)].min(axis=1, initial=np.inf)
        going = (error >= tolerance) & (error < _DIVERGED) & (errors[rows].min(axis=1) < earlier / 2)
        if not going.any():
            break
        if not going.all():
            rows, residual, step, residual_changes, step_changes, products = (
                part[going] for part in (rows, residual, step, residual_changes, step_changes, products)
            )
        shares = np.linalg.solve(products + 1e-10 * np.eye(_HISTORY), residual_changes @ residual[..., None])
        x = step - (shares.transpose(0, 2, 1) @ step_changes)[:, 0]
        last_residual, last_step = residual, step
    return solution
