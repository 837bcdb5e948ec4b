"""Ideal adsorbed solution theory: Myers & Prausnitz, AIChE J. 11, 121 (1965)."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fitkit.arrays import Array
from fitkit.physics.roots import rising_root

_LOG_LIMIT = 300.0
_CLOSURE = 1e-6


class PureGas(NamedTuple):
    """Both functions take the fugacity. All the gases of a mixture have one unit for that, and one molar loading."""

    loading: Callable[[Array], Array]
    spreading: Callable[[Array], Array]
    """It is ∫ loading d ln f."""


class AdsorbedMixture(NamedTuple):
    """Each has the gases along its first axis, and NaN where there is no solution."""

    loadings: Array
    pure_fugacities: Array
    """Where each gas alone would have the mixture's spreading pressure."""


def mixture(gases: Sequence[PureGas], fugacities: Sequence[Array]) -> AdsorbedMixture:
    """`fugacities` are those of the gases in the mixture, which must all be positive."""
    with np.errstate(all="ignore"):
        total = np.asarray(sum(fugacities))
        alone = np.log(np.broadcast_arrays(*(gas.spreading(total) for gas in gases)))
        partial = np.array([np.broadcast_to(each, alone.shape[1:]) for each in fugacities])
        pure = np.log(partial.sum(axis=0) * np.ones_like(partial))

        def shares(log_spreading: Array) -> tuple[Array, Array]:
            """Return each gas's mole fraction in the layer, and the loading that it would have alone."""
            for index, gas in enumerate(gases):
                pure[index] = _log_fugacity_at(gas, log_spreading, pure[index])
            return partial / np.exp(pure), np.array(
                [gas.loading(np.exp(at)) for gas, at in zip(gases, pure, strict=True)]
            )

        def miss(log_spreading: Array) -> tuple[Array, Array]:
            fractions, loadings = shares(log_spreading)
            whole = fractions.sum(axis=0)
            return -np.log(whole), np.exp(log_spreading) * (fractions / loadings).sum(axis=0) / whole

        # A vapour that would condense at the total pressure sets no upper limit.
        bracket = np.fmin.reduce(alone) - 1e-6, np.nan_to_num(alone.max(axis=0), nan=_LOG_LIMIT) + 1e-6
        start = np.log(sum(gas.spreading(each) for gas, each in zip(gases, partial, strict=True)))
        fractions, loadings = shares(rising_root(miss, start, bracket, 0.5, 1e-7))
        found = fractions / (fractions / loadings).sum(axis=0)
        solved = np.abs(fractions.sum(axis=0) - 1) < _CLOSURE
        return AdsorbedMixture(np.where(solved, found, np.nan), np.where(solved, np.exp(pure), np.nan))


def _log_fugacity_at(gas: PureGas, log_spreading: Array, start: Array) -> Array:
    def miss(at: Array) -> tuple[Array, Array]:
        spreading = gas.spreading(np.exp(at))
        failed = np.isnan(spreading)
        slope = np.where(failed, 0, gas.loading(np.exp(at)) / spreading)
        return np.where(failed, np.inf, np.log(spreading) - log_spreading), slope

    return rising_root(miss, np.nan_to_num(start), (-_LOG_LIMIT, _LOG_LIMIT), 2, 1e-7)
