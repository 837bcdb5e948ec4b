"""What a model is shown of a fit or an evaluation, to judge it."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from fitkit.arrays import Array, Arrays, Values
from fitkit.data.reduction import Reduction
from fitkit.errors import listing

if TYPE_CHECKING:
    from fitkit.models.declaration import Declaration


@dataclass(frozen=True)
class Fit:
    """What a model may ask about its fit."""

    y: Array
    places: tuple[int, ...]
    """Each point's line in its file."""
    errors: Array
    """The data's standard errors: stated, or else inferred."""
    errors_stated: bool
    stderr: Values
    """Of each fitted parameter."""
    shift: Callable[[Array], Values]
    """How far the fitted parameters would move, to first order, if this were added to the model."""
    errors_with: Callable[[Array], Array]
    """What `errors` would then be."""
    told_apart: bool = False
    """Whether other data sets tell the model's interchangeable parameters apart."""
    known: frozenset[str] = frozenset()
    """The parameters that the user stated with an uncertainty or a normal prior."""
    sharing: Mapping[str, tuple["Declaration", ...]] = field(default_factory=dict)
    """For each parameter, the models of the other data sets that have it too."""
    reduction: Reduction | None = None
    """How the values were worked out from what the instrument recorded."""


@dataclass(frozen=True)
class Situation:
    """A fit or, without one, an evaluation, for its model to judge."""

    x: Arrays
    values: Values
    fit: Fit | None = None

    def points(self, chosen: Any) -> str:
        """The start of a sentence that names these points."""
        count = int(np.sum(chosen))
        if self.fit and self.fit.places:
            which = f"{'rows' if count > 1 else 'row'} {listing(np.compress(chosen, self.fit.places), 30)}"
        else:
            which = "; ".join(f"{name} {listing(f'{v:g}' for v in values[chosen])}" for name, values in self.x.items())
        return f"{count} points ({which}) are" if count > 1 else f"{count} point ({which}) is"

    def cannot_tell(self, names: Iterable[str]) -> bool:
        """Whether these interchangeable parameters were all fitted, with nothing to say which is which."""
        return self.fit is not None and not self.fit.told_apart and set(names) <= self.fitted

    @property
    def fitted(self) -> set[str]:
        return set(self.fit.stderr) if self.fit else set()
