"""Numbers rounded to their uncertainty, which keeps two significant digits."""

import math
from collections.abc import Sequence


def _rounded(numbers: Sequence[float], error: float) -> tuple[list[str], str]:
    """The numbers to the error's second digit, and any power of ten that they share."""
    last = int(f"{error:.1e}".partition("e")[2]) - 1
    first = math.floor(math.log10(max(error, *map(abs, numbers))))
    exponent = first if first > 5 or first < -3 else 0
    decimals = min(exponent - last, 15)
    texts = [f"{round(number / 10.0**exponent, decimals) + 0.0:.{max(decimals, 0)}f}" for number in numbers]
    return texts, f"e{exponent}" if exponent else ""


def with_error(value: float | None, error: float | None) -> str:
    if value is None:
        return "undefined"
    if not error:
        return f"{value:.6g}"
    (centre, spread), power = _rounded([value, error], error)
    return f"({centre} ± {spread}){power}" if power else f"{centre} ± {spread}"


def interval(low: float, high: float) -> str:
    # Ends of very different size each keep their own digits.
    if high <= low or (low > 0 and high > 10 * low):
        return f"{low:.3g} to {high:.3g}"
    (first, second), power = _rounded([low, high], (high - low) / 4)
    return f"{first}{power} to {second}{power}"


def two_digits(number: float) -> str:
    """Without an exponent, unless it is very large or small."""
    return f"{float(f'{number:.2g}'):g}"


def amount(value: float, unit: str | None, digits: int = 4) -> str:
    return f"{value:.{digits}g} {unit or ''}".rstrip()


def student_reach(dof: float) -> float:
    """The half-width of a 95 % interval, in standard errors."""
    from scipy import special

    return float(special.stdtrit(min(dof, 1e9), 0.975))
