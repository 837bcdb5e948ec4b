"""The public functions."""

from typing import Any

from fitkit.data.dataset import Dataset
from fitkit.data.opening import open_dataset
from fitkit.data.selection import Selection


def load(
    data: Any,
    *,
    columns: Any = None,
    units: Any = None,
    where: Any = None,
    ranges: Any = None,
    table: Any = None,
    read: Any = None,
) -> Dataset:
    """Read a file, a DataFrame or a bundled data set, or narrow a Dataset."""
    return open_dataset(data, Selection.parse(columns, units, where, ranges, read, table))
