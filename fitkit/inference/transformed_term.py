"""A Term whose model is fitted in other coordinates than those of its data, as BET's is on its straight line."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fitkit.arrays import Array, Arrays
from fitkit.inference.term import Term
from fitkit.models.capabilities import Transformed


@dataclass(frozen=True)
class TransformedTerm(Term):
    """A miss is taken in those coordinates, and divided by their slope so that it keeps the data's unit."""

    def _transformed(self, x: Arrays, y: Array) -> tuple[Array, Array]:
        assert isinstance(self.model, Transformed)
        with np.errstate(all="ignore"):
            return self.model.transformed(x, y)

    @cached_property
    def _of_data(self) -> tuple[Array, Array]:
        return self._transformed(self.data.x, self.data.y)

    @cached_property
    def errors(self) -> Array:
        return 1 / self._of_data[1]

    def errors_of_new(self, x: Arrays, values: Array) -> Array:
        return 1 / self._transformed(x, values)[1]

    @property
    def follows_fit(self) -> bool:
        """A miss in a logarithm is a relative one already, and favours no low point."""
        return False

    def misses(self, predicted: Array) -> Array:
        values, slopes = self._of_data
        return np.asarray((self._transformed(self.data.x, predicted)[0] - values) / slopes)

    def misses_and_errors(self, p: Arrays) -> tuple[Array, Array]:
        predicted = self.predict(p)
        return self.misses(predicted), self.errors_at(p, predicted)
