"""The hypernetted-chain equation for charged hard spheres.

With C the direct correlation function, 1 + h = exp(−βu + h − C) closes the Ornstein–Zernike equation.
The Coulomb potential is split by erf and erfc, and the unknown is the smooth, short-ranged
γ = h − C − βu_long. Lengths here are in units of the cation–anion contact distance, so that one
grid serves every size.
"""

import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from fitkit.arrays import Array
from fitkit.physics.constants import PER_CUBIC_ANGSTROM
from fitkit.physics.electrolytes.salt import Activity, Salt
from fitkit.physics.fixed_point import stable_fixed_points
from fitkit.physics.radial_transform import Panels
from fitkit.physics.tiled_table import Guess

DENSEST = 0.45
"""No solution is sought beyond this packing fraction, where hard spheres are about to freeze."""
_SPLIT = 1.5
_BEYOND_CONTACT = np.array([0, 0.2, 0.5, 1, 1.5, 2, 3, 4, 6, 8])
_DEBYE_LENGTHS = 12
_WAVENUMBER_PANELS = 56
_TOLERANCE = 1e-9
# A table's node is solved to this share of the finest detail that the table keeps.
_SHARE_OF_DETAIL = 0.01
_MOST_STEPS = 80
_BATCH = 64
# A hard case is approached through these fractions of its density.
_CONTINUATION = (0.004, 0.015, 0.05, 0.12, 0.25, 0.4, 0.55, 0.7, 0.85, 1.0)
# A solution this near to a guess from others on the physical branch is on that branch too.
_SAME_BRANCH = 0.03
# Below this κa, the limiting law is exact to double precision.
_LIMITING_BELOW = 1e-9


def activity(
    concentration: ArrayLike, salt: Salt, bjerrum_length: float, d_cation: ArrayLike, d_anion: ArrayLike
) -> Activity:
    """Return ln γ± and φ on the molar scale, or NaN where no solution was found."""
    c, first, second = np.broadcast_arrays(np.asarray(concentration, dtype=float), d_cation, d_anion)
    possible = (salt.packing_fraction(c, first, second) < DENSEST) & (np.minimum(first, second) > 0)
    contact, asymmetry = np.where(possible, (first + second) / 2, np.nan), (second - first) / (first + second)
    return solutions(c, salt, bjerrum_length, contact, asymmetry, salt.kappa(c, bjerrum_length) * contact)[0]


def solutions(
    concentration: Array,
    salt: Salt,
    bjerrum_length: float,
    contact: Array,
    asymmetry: Array,
    screenings: Array,
    guess: Guess | None = None,
) -> tuple[Activity, Array]:
    """Return ln γ± and φ, and γ with a row for each state. The diameters are `contact` times 1 ∓ `asymmetry`.

    The grid serves all the `screenings`, which are values of κa. A `guess` of γ comes from other calls with the same
    ones.
    """
    c, contact, asymmetry = np.broadcast_arrays(concentration, contact, np.round(asymmetry, 13))
    kappa = salt.kappa(c, bjerrum_length)
    limiting = -salt.z_cation * salt.z_anion * bjerrum_length * kappa / 2
    result = np.where(kappa * contact < _LIMITING_BELOW, [limiting, 1 + limiting / 3], np.nan).reshape(2, -1)
    wanted = kappa * contact >= _LIMITING_BELOW
    density, coupling = np.ravel(PER_CUBIC_ANGSTROM * c * contact**3), np.ravel(bjerrum_length / contact)
    weakest = screenings.min(where=screenings >= _LIMITING_BELOW, initial=1.0)
    doublings = 2 * int(np.ceil(np.log2(_DEBYE_LENGTHS / _BEYOND_CONTACT[-1] / weakest) / 2))
    gamma = np.zeros((c.size, 3 * _pair(1.0, doublings)[0].size))
    for value in np.unique(asymmetry[wanted]):
        chosen, grid = np.flatnonzero(wanted & (asymmetry == value)), _grid(float(value), doublings)
        for part in np.array_split(chosen, 1 + chosen.size // _BATCH):
            own = guess and guess._replace(unknowns=guess.unknowns[part])
            with np.errstate(all="ignore"):
                result[:, part], gamma[part] = _solve(grid, salt, density[part], coupling[part], own)
    return Activity(*result.reshape(2, *c.shape)), gamma


@dataclass(frozen=True)
class _Grid:
    """Arrays have one row for each of the ++, +− and −− pairs. The last radius is contact, with no weight."""

    r: Array
    weights: Array
    outside: NDArray[np.bool_]
    k: Array
    k_weights: Array
    forward: Array
    backward: Array


@functools.cache
def _wavenumbers(doublings: int) -> Panels:
    """The panels resolve features as small as κ near zero, and far out the oscillations that contact causes."""
    low = np.pi / 2 / 2.0 ** np.arange(doublings + 2, 0, -1)
    return Panels(np.concatenate([[0], low, np.pi / 2 * np.arange(1, _WAVENUMBER_PANELS + 1)]))


@functools.lru_cache(maxsize=8)
def _pair(contact: float, doublings: int) -> tuple[Array, ...]:
    """Return the radii, the weights and the two transforms of a pair of ions with this contact distance."""
    beyond = np.concatenate([_BEYOND_CONTACT, _BEYOND_CONTACT[-1] * 2.0 ** np.arange(1, doublings + 1)])
    radii, wavenumbers = Panels(np.concatenate([[0, contact / 2], contact + beyond])), _wavenumbers(doublings)
    r = np.append(radii.nodes, contact)
    forward = np.vstack([radii.transform(wavenumbers.nodes), np.zeros_like(wavenumbers.nodes)])
    return r, np.append(radii.weights, 0), forward, wavenumbers.transform(r) / (2 * np.pi) ** 3


@functools.lru_cache(maxsize=24)
def _grid(asymmetry: float, doublings: int) -> _Grid:
    pairs = (_pair(contact, doublings) for contact in (1 - asymmetry, 1.0, 1 + asymmetry))
    r, weights, forward, backward = map(np.array, zip(*pairs, strict=True))
    wavenumbers = _wavenumbers(doublings)
    return _Grid(r, weights, r >= r[:, -1:], wavenumbers.nodes, wavenumbers.weights, forward, backward)


class _Equations:
    """A batch of states on one grid. Functions have shape (pairs, states, nodes)."""

    def __init__(self, grid: _Grid, salt: Salt, density: Array, coupling: Array) -> None:
        self.grid, self.salt = grid, salt
        self.density, self.coupling = density[:, None], coupling[:, None]
        plus, minus = salt.charges
        self.products = np.array([plus * plus, plus * minus, minus * minus])[:, None, None]
        self.short = self.products * (special.erfc(_SPLIT * grid.r) / grid.r)[:, None]
        self.long_k = 4 * np.pi * np.exp(-((grid.k / (2 * _SPLIT)) ** 2)) / grid.k**2

    def total_correlation(self, gamma: Array, rows: NDArray[np.intp]) -> Array:
        return np.where(self.grid.outside[:, None], np.expm1(gamma - self.coupling[rows] * self.short), -1.0)

    def ornstein_zernike(self, direct: Array, rows: NDArray[np.intp]) -> tuple[Array, Array, Array]:
        """Turn the short-ranged part of C into the transforms of γ and h, and a determinant, positive if stable."""
        short = direct @ self.grid.forward
        (like, unlike, other), (zz_like, zz_unlike, zz_other) = short, self.products
        coulomb = self.coupling[rows] * self.long_k
        n_cation, n_anion = (count * self.density[rows] for count in self.salt.counts)
        # The 1/k⁴ terms of det C cancel exactly, and are left out.
        det_c = like * other - unlike**2 - coulomb * (zz_like * other + zz_other * like - 2 * zz_unlike * unlike)
        total = short - self.products * coulomb
        determinant = 1 - n_cation * total[0] - n_anion * total[2] + n_cation * n_anion * det_c
        total[0] -= n_anion * det_c
        total[2] -= n_cation * det_c
        total /= determinant
        return total - short, total, determinant

    def solve(self, start: Array | None, tolerance: float = _TOLERANCE, trusted: float = 0.0) -> tuple[Array, Array]:
        """Return the thermodynamics, and γ with one row for each state. Both are NaN where there is no solution.

        With no start, begin at Debye and Hückel's screened potential. A solution within the share `trusted` of its
        start is known to be on the physical branch.
        """

        def from_direct(direct: Array, rows: NDArray[np.intp]) -> Array:
            return _by_state(self.ornstein_zernike(direct, rows)[0] @ self.grid.backward)

        def update(flat: Array, rows: NDArray[np.intp]) -> Array:
            gamma = _by_pair(flat)
            return from_direct(self.total_correlation(gamma, rows) - gamma, rows)

        if start is None:
            start = from_direct(np.zeros((3, len(self.density), self.grid.r.shape[1])), np.arange(len(self.density)))
        flat = stable_fixed_points(update, start, np.sqrt(1 + self.grid.r).ravel(), tolerance, _MOST_STEPS, trusted)
        found = self.thermodynamics(flat)
        return found, np.where(np.isfinite(found[0])[:, None], flat, np.nan)

    def thermodynamics(self, flat: Array) -> Array:
        """Return ln γ± from the chemical potential's closed form, and φ from the virial, or NaN if it is unstable."""
        r, weights = self.grid.r[:, None], self.grid.weights[:, None]
        gamma = _by_pair(flat)
        everyone = np.arange(len(flat))
        h = self.total_correlation(gamma, everyone)
        # ∫ h u_long is summed over k: far out in r it would magnify the transforms' small errors.
        _, transformed, determinant = self.ornstein_zernike(h - gamma, everyone)
        long = self.products * self.coupling * transformed @ (self.grid.k_weights * self.grid.k**2 * self.long_k)
        long /= 4 * np.pi**2
        volume = 4 * np.pi * weights * r**2
        potential = long + np.sum(volume * (h * gamma / 2 - (h - gamma)), axis=-1)
        energy = long + np.sum(volume * h * self.coupling * self.short, axis=-1) / 2
        contact = 2 * np.pi / 3 * r[..., -1] ** 3 * (1 + h[..., -1])
        shares = (
            np.array([pair.weight for pair in self.salt.pairs(1, 1)])[:, None] * self.density[:, 0] / self.salt.ions
        )
        found = [np.sum(shares * potential, axis=0), 1 + np.sum(shares * (contact + energy / 3), axis=0)]
        return np.where((determinant > 0).all(axis=1), found, np.nan)


def _by_state(functions: Array) -> Array:
    return functions.transpose(1, 0, 2).reshape(functions.shape[1], -1)


def _by_pair(flat: Array) -> Array:
    return flat.reshape(len(flat), 3, -1).transpose(1, 0, 2)


def _solve(grid: _Grid, salt: Salt, density: Array, coupling: Array, guess: Guess | None) -> tuple[Array, Array]:
    equations = _Equations(grid, salt, density, coupling)
    if guess:
        found, flat = equations.solve(guess.unknowns, _SHARE_OF_DETAIL * guess.tolerance, _SAME_BRANCH)
        if (lost := np.isnan(found[0])).any():
            found[:, lost], flat[lost] = _solve(grid, salt, density[lost], coupling[lost], None)
        return found, flat
    found, flat = equations.solve(None)
    # A hard case is approached from low density or, failing that, from weak coupling.
    for by_density in (True, False):
        hard, last = np.flatnonzero(np.isnan(found[0])), None
        for fraction in _CONTINUATION:
            if not hard.size:
                break
            scales = (fraction, 1.0) if by_density else (1.0, np.sqrt(fraction))
            values, last = _Equations(grid, salt, scales[0] * density[hard], scales[1] * coupling[hard]).solve(last)
            alive = np.isfinite(values[0])
            hard, values, last = hard[alive], values[:, alive], last[alive]
        if hard.size:
            found[:, hard], flat[hard] = values, last
    return found, flat
