"""The prior distribution of one parameter, in that parameter's unit."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import special

from fitkit.arrays import Array


@dataclass(frozen=True)
class Prior:
    """It is flat or normal, in the parameter or in its logarithm, between two limits."""

    low: float
    high: float
    logarithmic: bool = False
    centre: float | None = None
    """None for a flat prior."""
    width: float = np.inf
    given: bool = False
    """Whether it is the user's, and not the model's default."""

    @property
    def proper(self) -> bool:
        return self.centre is not None or bool(np.isfinite(self.high - self.low))

    @property
    def moments(self) -> tuple[float, float]:
        """The centre and the standard deviation, roughly."""
        if self.centre is not None:
            centre = float(np.clip(self.centre, self.low, self.high))
            return centre, self.width * (centre if self.logarithmic else 1)
        return (self.low + self.high) / 2, (self.high - self.low) / np.sqrt(12)

    def pull(self, values: Array) -> Array:
        """The distance from the centre in standard deviations, which is how least squares takes it."""
        if self.centre is None:
            return (values - self.moments[0]) / self.moments[1]
        return (np.log(values / self.centre) if self.logarithmic else values - self.centre) / self.width

    def tension(self, value: float, error: float) -> float:
        """How many standard deviations, of the two together, lie between this prior and what the data alone give."""
        spread = error / value if self.logarithmic else error
        return float(abs(self.pull(np.asarray(value))) * self.width / np.hypot(spread, self.width))

    def within(self, low: float, high: float) -> "Prior":
        return replace(self, low=max(self.low, low), high=min(self.high, high))

    def redrawn(self, rng: np.random.Generator) -> "Prior":
        """The prior that another experiment might have given."""
        centre, width = self.moments
        return Prior(self.low, self.high, False, rng.normal(centre, width), width, self.given)

    def log_density(self, values: Array) -> Array:
        """It is right up to a constant, for values within the limits."""
        density = -np.log(values) if self.logarithmic else np.zeros_like(values)
        if self.centre is None:
            return density
        return density - 0.5 * self.pull(values) ** 2

    def __str__(self) -> str:
        prefix = "log-" if self.logarithmic else ""
        if self.centre is None:
            return f"{prefix}uniform({self.low:.6g}, {self.high:.6g})"
        return f"{prefix}normal({self.centre:.6g}, {self.width:.6g}){self._limits}"

    @property
    def _limits(self) -> str:
        return f", cut to ({self.low:.6g}, {self.high:.6g})" if np.isfinite([self.low, self.high]).any() else ""


@dataclass(frozen=True, kw_only=True)
class DistributionPrior(Prior):
    """Any of SciPy's distributions. Its `centre` and `width` are those of a normal one that is like it."""

    label: str
    distribution: Any = field(compare=False)

    def log_density(self, values: Array) -> Array:
        return np.asarray(self.distribution.logpdf(values))

    def tension(self, value: float, error: float) -> float:
        """A long tail may hold a value that is many widths from the centre."""
        tail = min(self.distribution.cdf(value), 1 - self.distribution.cdf(value))
        return min(super().tension(value, error), float(-special.ndtri(tail)))

    def __str__(self) -> str:
        return f"{self.label}{self._limits}"
