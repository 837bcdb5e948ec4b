"""A prior as the user states it, in text or as a distribution of SciPy's, before its parameter's unit is known."""

import inspect
import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fitkit.data import units
from fitkit.data.numbers import NUMBER, parse_number
from fitkit.data.units import Amount
from fitkit.errors import InputError
from fitkit.inference.priors import DistributionPrior, Prior
from fitkit.mentions import mention, setting
from fitkit.models.declaration import Parameter

Span = tuple[float, float]
UNLIMITED: Span = (np.inf, -np.inf)
"""For a prior that has no default range to keep, and so reaches only as far as it needs to."""

_FORMS = (
    "uniform(LOW,HIGH), log-uniform(LOW,HIGH), normal(MEAN,SD), log-normal(MEDIAN,SD_OF_LOG), "
    "truncated(MEAN,SD,LOW,HIGH), or one of SciPy's such as scipy.gamma(SHAPE,LOC,SCALE)"
)
_PLAIN = re.compile(r"(log[-_]?)?(uniform|normal)\s*[(:]([^,:]+)[,:]([^,:)]+)\)?", re.IGNORECASE)
_TRUNCATED = re.compile(
    r"(log[-_]?)?(?:trunc\w*(?:-normal)?|normal)\s*\(([^,]+),([^,]+),([^,]*),([^,]*)\)", re.IGNORECASE
)
_SCIPY = re.compile(r"scipy\.(?:stats\.)?([a-z]\w*)\s*\(([^()]*)\)")
_UNCERTAIN = re.compile(r"([-+−.\d][^±]*?)\s*(?:±|\+/?-)\s*(" + NUMBER.pattern + r")\s*(.*)")
# A prior reaches this many standard deviations from its centre, or to where as little of it is left.
_REACH, _TAIL = 8, 1e-15


@dataclass(frozen=True, kw_only=True)
class StatedPrior:
    text: str
    place: str
    """A mention of the argument that stated it, for a refusal."""
    is_condition: bool = False
    """Whether it is a value that is known from elsewhere, such as `298.15 ± 0.1`, which pulls least squares too."""
    in_recipe: bool = True
    """Whether its text states it in full."""

    def __str__(self) -> str:
        return self.text

    def resolved(self, parameter: Parameter, span: Span) -> Prior:
        """The prior of this parameter, whose default prior covers `span`."""
        raise NotImplementedError

    def _refusal(self, cause: str, cure: str = "Correct it.") -> InputError:
        return InputError(f"{self.place}{cause}", cure, code="bad-value")

    def _kept_positive(self, prior: Prior, parameter: Parameter, span: Span, size: float) -> Prior:
        if not (parameter.positive or prior.logarithmic) or prior.low > 0:
            return prior
        if prior.high <= 0:
            raise self._refusal(f" allows no positive value, and {parameter.name} must be positive.")
        return replace(prior, low=min(span[0], 1e-9 * prior.high) if span[0] > 0 else 1e-12 * size)


@dataclass(frozen=True, kw_only=True)
class StatedUniform(StatedPrior):
    low: Amount
    high: Amount
    logarithmic: bool = False

    def resolved(self, parameter: Parameter, span: Span) -> Prior:
        low, high = (units.parse_amount(end, parameter.unit, self.place) for end in (self.low, self.high))
        if low <= 0 and self.logarithmic:
            raise self._refusal(": a prior on the logarithm needs positive numbers.", "Correct the first.")
        if low >= high:
            raise self._refusal(": the low end must be below the high end.", "Correct them.")
        return self._kept_positive(Prior(low, high, self.logarithmic, given=True), parameter, span, high)


@dataclass(frozen=True, kw_only=True)
class StatedNormal(StatedPrior):
    centre: Amount
    width: Amount
    logarithmic: bool = False
    limits: tuple[Amount | None, Amount | None] = (None, None)

    def resolved(self, parameter: Parameter, span: Span) -> Prior:
        """It keeps the default range, which is widened if need be to hold it."""
        centre = units.parse_amount(self.centre, parameter.unit, self.place)
        if self.logarithmic:
            width = units.parse_amount(self.width, "", self.place, difference=True)
        elif (self.width.unit or "").endswith("%"):
            width = abs(centre) * units.parse_amount(self.width, "", self.place)
        else:
            width = units.parse_amount(self.width, parameter.unit, self.place, difference=True)
        if centre <= 0 and self.logarithmic:
            raise self._refusal(": a prior on the logarithm needs positive numbers.", "Correct the first.")
        if width <= 0:
            raise self._refusal(": the standard deviation must be positive.")
        sides = np.array([-_REACH, _REACH])
        low, high = centre * np.exp(sides * min(width, 10)) if self.logarithmic else centre + sides * width
        prior = Prior(min(span[0], low), max(span[1], high), self.logarithmic, centre, width, given=True)
        return self._truncated(self._kept_positive(prior, parameter, span, centre), parameter)

    def _truncated(self, prior: Prior, parameter: Parameter) -> Prior:
        low, high = (end and units.parse_amount(end, parameter.unit, self.place) for end in self.limits)
        prior = prior.within(-np.inf if low is None else low, np.inf if high is None else high)
        if not prior.low < prior.high:
            raise self._refusal(" leaves no value that is possible.", "Correct the limits.")
        return prior


@dataclass(frozen=True, kw_only=True)
class StatedDistribution(StatedPrior):
    """Its numbers are in the parameter's own unit."""

    distribution: Any = field(compare=False)

    @property
    def quantiles(self) -> list[float]:
        """Its far ends, its median, and the points that a normal one has a standard deviation from that."""
        quantile = getattr(self.distribution, "ppf", None) or self.distribution.icdf
        with np.errstate(all="ignore"):
            return list(quantile(np.array([_TAIL, 0.158655, 0.5, 0.841345, 1 - _TAIL])).tolist())

    def resolved(self, parameter: Parameter, span: Span) -> Prior:
        lowest, below, median, above, highest = self.quantiles
        if not np.isfinite([lowest, median, highest]).all() or not below < above:
            raise self._refusal(" is no distribution of one number.", "Check its arguments.")
        prior = DistributionPrior(
            low=min(span[0], float(lowest)),
            high=max(span[1], float(highest)),
            centre=float(median),
            width=float(above - below) / 2,
            given=True,
            label=self.text,
            distribution=self.distribution,
        )
        return self._kept_positive(prior.within(*map(float, self.distribution.support())), parameter, span, above)


def parse_prior(name: str, given: Any) -> StatedPrior:
    """From text such as `normal(3.4, 0.1)`, or from a continuous distribution of SciPy's."""
    if isinstance(given, StatedPrior):
        return given
    if hasattr(given, "logpdf") and (hasattr(given, "ppf") or hasattr(given, "icdf")):
        text = _text_of(given)
        if text is None:
            label = type(getattr(given, "dist", given)).__name__
            return StatedDistribution(text=label, place=mention("priors", name), in_recipe=False, distribution=given)
    else:
        text = str(given).strip()
    place = mention("priors", name, text)
    if match := _TRUNCATED.fullmatch(text):
        centre, width = (units.read_amount(each, place) for each in match.group(2, 3))
        limits = (_limit(match[4], place), _limit(match[5], place))
        return StatedNormal(
            text=text, place=place, centre=centre, width=width, logarithmic=bool(match[1]), limits=limits
        )
    if match := _PLAIN.fullmatch(text):
        first, second = (units.read_amount(each, place) for each in match.group(3, 4))
        if match[2].lower() == "normal":
            return StatedNormal(text=text, place=place, centre=first, width=second, logarithmic=bool(match[1]))
        return StatedUniform(text=text, place=place, low=first, high=second, logarithmic=bool(match[1]))
    if (match := _SCIPY.fullmatch(text)) and (distribution := _scipy_distribution(match[1], match[2])):
        return StatedDistribution(text=text, place=place, distribution=distribution)
    raise InputError(f"{place} is not understood.", f"Write {_FORMS}.", code="bad-value")


def parse_uncertain(name: str, text: str) -> StatedNormal | None:
    """A setting such as `298.15 ± 0.1 K` is a normal prior. Any other text gives None."""
    if not (match := _UNCERTAIN.fullmatch(text.strip())):
        return None
    place = setting(name, text)
    centre, width = units.read_amount(match[1], place), units.read_amount(f"{match[2]} {match[3]}", place)
    if centre.unit is None and width.unit != "%":
        centre = centre._replace(unit=width.unit)
    return StatedNormal(text=text, place=place, is_condition=True, centre=centre, width=width)


def _limit(text: str, place: str) -> Amount | None:
    return None if text.strip().lstrip("+-") in ("", "inf") else units.read_amount(text, place)


def _scipy_family(name: str) -> Any:
    """Only a continuous distribution can be reached by its name, and nothing else in SciPy."""
    from scipy import stats

    family = vars(stats).get(name)
    return family if isinstance(family, stats.rv_continuous) else None


def _scipy_distribution(name: str, arguments: str) -> Any:
    family, numbers = _scipy_family(name), [parse_number(each.strip()) for each in arguments.split(",")]
    if family is None or None in numbers or not family.numargs <= len(numbers) <= family.numargs + 2:
        return None
    return family(*numbers)


def _text_of(frozen: Any) -> str | None:
    """Text that states one of SciPy's distributions, in fitkit's own forms where they can. None if no text can."""
    name = getattr(getattr(frozen, "dist", None), "name", "")
    family = _scipy_family(name)
    if family is None or type(family) is not type(frozen.dist):
        return None
    names = [*re.findall(r"\w+", family.shapes or ""), "loc", "scale"]
    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    bound = inspect.Signature([inspect.Parameter(each, kind) for each in names]).bind_partial(
        *frozen.args, **frozen.kwds
    )
    stated = {"loc": 0.0, "scale": 1.0} | bound.arguments
    if any(np.ndim(value) for value in stated.values()):
        return None
    *shapes, loc, scale = (float(stated[each]) for each in names)
    if name == "norm":
        return f"normal({loc!r}, {scale!r})"
    if name == "uniform":
        return f"uniform({loc!r}, {loc + scale!r})"
    if name == "truncnorm":
        return f"truncated({loc!r}, {scale!r}, {loc + shapes[0] * scale!r}, {loc + shapes[1] * scale!r})"
    if name == "lognorm" and loc == 0:
        return f"log-normal({scale!r}, {shapes[0]!r})"
    if name in ("loguniform", "reciprocal") and loc == 0:
        return f"log-uniform({shapes[0] * scale!r}, {shapes[1] * scale!r})"
    return f"scipy.{name}({', '.join(map(repr, (*shapes, loc, scale)))})"
