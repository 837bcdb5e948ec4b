"""ThermoML's uncertainties. Each point may have several assessments, in any of several forms."""

from statistics import NormalDist
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from fitkit.data.cells import Cells
from fitkit.data.headers import COVERAGE_FACTOR
from fitkit.data.numbers import parse_number
from fitkit.errors import listing
from fitkit.schema.notice import Notice

_COMBINED = "CombinedUncertainty"
# Each entry is the element that holds an uncertainty, the tag of its number, and whether it is expanded.
# The first that a point has is used.
_FORMS = (
    (_COMBINED, "nCombStdUncertValue", False),
    (_COMBINED, "nCombExpandUncertValue", True),
    (_COMBINED, "AsymCombStdUncert", False),
    (_COMBINED, "AsymCombExpandUncert", True),
    *((holder, "nStdUncertValue", False) for holder in ("PropUncertainty", "VarUncertainty")),
    *((holder, "nExpandUncertValue", True) for holder in ("PropUncertainty", "VarUncertainty")),
    ("PropUncertainty", "AsymStdUncert", False),
    ("PropUncertainty", "AsymExpandUncert", True),
)


class _Stated(NamedTuple):
    text: str
    coverage: float | None
    """None for a standard uncertainty."""
    two_sided: bool


class PointErrors(NamedTuple):
    cells: Cells
    coverage: float
    """The cells are to be divided by this."""
    is_expanded: bool
    notices: list[Notice]


def text_of(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def point_errors(declared: Element, values: list[Element], header: str) -> PointErrors | None:
    """`declared` is a property or a variable, and `values` has each point's element for it."""
    stated = [_stated(declared, value) for value in values]
    coverages = {each.coverage for each in stated if each}
    if not coverages:
        return None
    cells, notices = Cells.of_text([each.text if each else "" for each in stated]), []
    if any(each and each.two_sided for each in stated):
        cause = f"'{header}' has asymmetric uncertainties, and the mean of their two sides was used."
        notices.append(Notice.of("unused-uncertainty", cause, field="data"))
    if len(coverages) == 1:
        (coverage,) = coverages
        return PointErrors(cells, coverage or 1.0, coverage is not None, notices)
    factors = listing(f"{each:g}" for each in sorted(filter(None, coverages)))
    cause = f"The uncertainties of '{header}' are of several kinds. Each was divided by its coverage factor: {factors}."
    notices.append(Notice.of("expanded-uncertainty", cause, field="data"))
    divisors = np.array([(each and each.coverage) or 1.0 for each in stated])
    return PointErrors(Cells.of_numbers(cells.parsed.numbers / divisors), 1.0, False, notices)


def includes_variables(block: Element) -> bool:
    """Whether every value's uncertainty already has those of the variables in it, which must not count twice."""
    methods = [text_of(each, "eCombUncertEvalMethod") for each in block.findall(f"Property/{_COMBINED}")]
    values = block.findall("NumValues/PropertyValue")
    propagated = bool(methods) and all(method.startswith("Propagation") for method in methods)
    return propagated and all(value.find(_COMBINED) is not None for value in values)


def constraint_error(constraint: Element) -> float | None:
    """The standard uncertainty of a value that holds for a whole block."""
    assessments = constraint.findall("ConstrUncertainty")
    standard = [_number(each, "nStdUncertValue") for each in assessments]
    expanded = [_number(each, "nExpandUncertValue") / _coverage(each, "n") for each in assessments]
    return next((error for error in standard + expanded if error > 0), None)


def _number(element: Element, path: str) -> float:
    return parse_number(text_of(element, path)) or 0.0


def _stated(declared: Element, value: Element) -> _Stated | None:
    for holder, tag, expanded in _FORMS:
        for assessment in value.findall(holder):
            sides = [abs(_number(assessment, f"{tag}/{side}")) for side in ("nPositiveValue", "nNegativeValue")]
            given = [side for side in sides if side]
            if text := f"{np.mean(given):.15e}" if given else text_of(assessment, tag):
                return _Stated(text, _coverage_of(assessment, declared) if expanded else None, bool(given))
    return None


def _coverage_of(assessment: Element, declared: Element) -> float:
    """The factor is stated once, in the block's assessment that has the same number."""
    prefix = "nComb" if assessment.tag == _COMBINED else "n"
    number = text_of(assessment, f"{prefix}UncertAssessNum")
    for each in declared.findall(assessment.tag):
        if not number or text_of(each, f"{prefix}UncertAssessNum") in (number, ""):
            return _coverage(each, prefix)
    return COVERAGE_FACTOR


def _coverage(assessment: Element, prefix: str) -> float:
    factor, level = (_number(assessment, f"{prefix}{tag}") for tag in ("CoverageFactor", "UncertLevOfConfid"))
    if factor > 0:
        return factor
    if 1 < level < 99.999 and level != 95:
        return NormalDist().inv_cdf(0.5 + level / 200)
    return COVERAGE_FACTOR
