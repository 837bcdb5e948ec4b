"""Whether a fit follows how the capacity changes on dilution, from which e_pzc and the roughness are found."""

from collections.abc import Iterator

import numpy as np

from fitkit.arrays import Array
from fitkit.data.cells import Flags, Rows
from fitkit.mentions import mention, setting
from fitkit.schema.notice import Notice

_FEWEST_POINTS = 8
# Curves that differ by less than this share could do so by a fault of their calibration.
_SMALLEST_CHANGE = 0.15
_TIMES_THE_NOISE = 5.0
# The share of the change, as a sum of squares, that a fit may miss.
_MOST_MISSED = 0.5


def missed_dilution(
    potential: Array, concentration: Array, measured: Array, fitted: Array, *, is_flexible: bool
) -> Iterator[Notice]:
    """An inner layer that is too stiff makes least squares put the diffuse layer's minimum wherever C is lowest."""
    if not ((measured > 0) & (fitted > 0)).all():
        return
    dilute, strong = (_along(potential, concentration == end) for end in (concentration.min(), concentration.max()))
    dilute = dilute[(potential[dilute] >= potential[strong[0]]) & (potential[dilute] <= potential[strong[-1]])]
    if min(dilute.size, strong.size) < _FEWEST_POINTS:
        return
    seen, modelled = (
        np.interp(potential[dilute], potential[strong], np.log(each[strong])) - np.log(each[dilute])
        for each in (measured, fitted)
    )
    noise = np.std(np.diff(seen)) / np.sqrt(2)
    if np.abs(seen).max() < max(_SMALLEST_CHANGE, _TIMES_THE_NOISE * noise):
        return
    if np.sum((seen - modelled) ** 2) > _MOST_MISSED * np.sum(seen**2):
        greatest = potential[dilute][np.argmax(np.abs(seen))]
        stiff = f"Give {setting('inner', 'spline')}, or fit near that potential with {mention('ranges')}. "
        yield Notice.of(
            "outside-validity",
            f"The curves differ most with concentration near {greatest:.2f} V, and the fit does not follow that "
            "difference. e_pzc and the roughness rest on it, so they may be wrong far beyond their quotes.",
            f"{'' if is_flexible else stiff}If an ion adsorbs, fit ionic-adsorption.",
        )


def _along(potential: Array, chosen: Flags) -> Rows:
    """The places of the chosen points, in the order of their potentials."""
    places = np.flatnonzero(chosen)
    return places[np.argsort(potential[places], kind="stable")]
