"""The record of a step that works out one capacity from many rows, such as two sweeps or a spectrum."""

from collections.abc import Mapping
from dataclasses import dataclass

from fitkit.arrays import Array
from fitkit.schema.common import Setting


@dataclass(frozen=True)
class ReductionPlot:
    name: str
    caption: str
    x_label: str
    y_label: str
    points: Mapping[str, tuple[Array, Array]]
    """For each label, its x and y."""


class ExplainedSetting(Setting, frozen=True):
    note: str
    """What was done with it, in sentences for the report."""


@dataclass(frozen=True)
class Reduction:
    figures: Mapping[str, Setting]
    """The numbers that it took or found, such as the scan rate."""
    plots: tuple[ReductionPlot, ...]
