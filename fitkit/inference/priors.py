"""Prior distributions, and the text that states one."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fitkit.arrays import Array
from fitkit.data import units
from fitkit.errors import InputError
from fitkit.models.declaration import Parameter

_FORMS = (
    "uniform(LOW,HIGH), log-uniform(LOW,HIGH), normal(MEAN,SD), log-normal(MEDIAN,SD_OF_LOG) or "
    "truncated(MEAN,SD,LOW,HIGH)"
)


@dataclass(frozen=True)
class Prior:
    """Flat or normal, in the parameter or its logarithm, between two limits."""

    low: float
    high: float
    logarithmic: bool = False
    centre: float | None = None
    width: float = np.inf
    given: bool = False

    @property
    def proper(self) -> bool:
        return self.centre is not None or bool(np.isfinite(self.high - self.low))

    @property
    def moments(self) -> tuple[float, float]:
        """Roughly, the centre and the standard deviation."""
        if self.centre is not None:
            centre = float(np.clip(self.centre, self.low, self.high))
            return centre, self.width * (centre if self.logarithmic else 1)
        return (self.low + self.high) / 2, (self.high - self.low) / np.sqrt(12)

    def pull(self, values: Array) -> Array:
        """The distance from the centre in standard deviations, as least squares heeds it."""
        if self.centre is None:
            return (values - self.moments[0]) / self.moments[1]
        return (np.log(values / self.centre) if self.logarithmic else values - self.centre) / self.width

    def within(self, low: float, high: float) -> "Prior":
        return replace(self, low=max(self.low, low), high=min(self.high, high))

    def redrawn(self, rng: np.random.Generator) -> "Prior":
        """As another experiment might have found it."""
        centre, width = self.moments
        return replace(self, logarithmic=False, centre=rng.normal(centre, width), width=width)

    def log_density(self, values: Array) -> Array:
        """Up to a constant, and for values within the limits."""
        density = -np.log(values) if self.logarithmic else np.zeros_like(values)
        if self.centre is None:
            return density
        return density - 0.5 * self.pull(values) ** 2

    def __str__(self) -> str:
        prefix = "log-" if self.logarithmic else ""
        if self.centre is None:
            return f"{prefix}uniform({self.low:.6g}, {self.high:.6g})"
        limits = f", cut to ({self.low:.6g}, {self.high:.6g})" if np.isfinite([self.low, self.high]).any() else ""
        return f"{prefix}normal({self.centre:.6g}, {self.width:.6g}){limits}"


def parse_prior(text: str, parameter: Parameter, span: tuple[float, float]) -> Prior:
    """A normal prior keeps the default range, widened if need be to hold it."""
    place = f"--prior {parameter.name}={text}"
    if cut := re.fullmatch(
        r"\s*(log[-_]?)?(?:trunc\w*(?:-normal)?|normal)\s*\(([^,]+),([^,]+),([^,]*),([^,]*)\)\s*", text, re.IGNORECASE
    ):
        return _truncated(
            parse_prior(f"{cut[1] or ''}normal({cut[2]},{cut[3]})", parameter, span), cut[4], cut[5], parameter, place
        )
    match = re.fullmatch(r"\s*(log[-_]?)?(uniform|normal)\s*[(:]([^,:]+)[,:]([^,:)]+)\)?\s*", text, re.IGNORECASE)
    if not match:
        raise InputError(f"{place} is not understood. Write {_FORMS}.")
    logarithmic, normal = bool(match[1]), match[2].lower() == "normal"
    first = units.parse_amount(match[3], parameter.unit, place)
    if normal and not logarithmic and match[4].strip().endswith("%"):
        second = abs(first) * units.parse_amount(match[4], "", place)
    else:
        second = units.parse_amount(
            match[4], "" if logarithmic and normal else parameter.unit, place, difference=normal
        )
    if first <= 0 and logarithmic:
        raise InputError(f"{place}: a prior on the logarithm needs positive numbers. Correct the first.")
    if normal:
        if second <= 0:
            raise InputError(f"{place}: the standard deviation must be positive. Correct it.")
        reach = (
            first * np.exp(np.array([-8, 8]) * min(second, 10)) if logarithmic else first + np.array([-8, 8]) * second
        )
        low, high = min(span[0], reach[0]), max(span[1], reach[1])
        prior = Prior(low, high, logarithmic, first, second, given=True)
    elif first >= second:
        raise InputError(f"{place}: the low end must be below the high end. Correct them.")
    else:
        prior = Prior(first, second, logarithmic, given=True)
    if not (parameter.positive or logarithmic) or prior.low > 0:
        return prior
    if prior.high <= 0:
        raise InputError(f"{place} allows no positive value, and {parameter.name} must be positive. Correct it.")
    smallest = min(span[0], 1e-9 * prior.high) if span[0] > 0 else 1e-12 * (first if normal else second)
    return Prior(smallest, prior.high, logarithmic, prior.centre, prior.width, given=True)


def _truncated(prior: Prior, low: str, high: str, parameter: Parameter, place: str) -> Prior:
    ends = [
        default if text.strip().lstrip("+-") in ("", "inf") else units.parse_amount(text, parameter.unit, place)
        for text, default in ((low, -np.inf), (high, np.inf))
    ]
    if not (cut := prior.within(*ends)).low < cut.high:
        raise InputError(f"{place} leaves no value that is possible. Correct the limits.")
    return cut
