"""A formula as the model, such as `loading = q_max*(1 - exp(-k*pressure))`."""

import re
from collections.abc import Collection, Iterator, Mapping

import numpy as np

from fitkit.arrays import Array, Arrays, as_arrays
from fitkit.data.dataset import Dataset
from fitkit.data.quantities import QUANTITIES
from fitkit.errors import InputError, listing
from fitkit.mentions import mention
from fitkit.models.custom.function import FunctionModel, declare, free_parameter
from fitkit.models.expressions import Expression
from fitkit.models.lmfit.variables import celsius_notices
from fitkit.models.situation import Situation
from fitkit.schema.common import Setting
from fitkit.schema.notice import Notice

_PLACE = "The formula"


def is_formula(text: str) -> bool:
    """In `billiard:free_area=rsa` the equals sign comes after a colon, and belongs to an option."""
    return "=" in text.partition(":")[0]


class FormulaModel(FunctionModel):
    def function(self, x: Arrays, p: Arrays) -> Array:
        """Arithmetic takes any batch, and cannot fail."""
        variables = {self.arguments[name]: values for name, values in {**x, **self._conditions}.items()}
        return np.asarray(type(self).compute(variables | dict(p)))

    def settings_from(self, dataset: Dataset, given: Mapping[str, object]) -> dict[str, Setting]:
        """Its variables were chosen from these data, so no parameter is named like a column."""
        self.refuse_stated_quantities(dataset, given)
        return {}

    def review(self, situation: Situation) -> Iterator[Notice]:
        return celsius_notices(self.inputs)


class Formula:
    """Which of its names are variables depends on the data: those that are columns. The others are parameters."""

    def __init__(self, text: str) -> None:
        left, _, right = text.partition("=")
        self.expression = Expression(right, _PLACE, "model")
        self.output = left.strip()
        if not self.output.isidentifier() or len(self.output) > 100:
            cure = "Start it with the quantity or the column to fit, as in 'loading = q_max*pressure'."
            raise _refusal(f"'{self.output[:80]}' cannot stand on its left.", cure)
        if self.output in self.expression.names:
            raise _refusal(f"{self.output} stands on both sides.", "Solve it for the quantity on the left.")
        if re.search(r"(?<![\w.])e\s*(\^|\*\*)", right):
            raise _refusal("e would be taken for a parameter.", "Write exp(…) for its powers.")
        self.text = f"{self.output} = {' '.join(right.split())}"

    def for_dataset(self, dataset: Dataset, held: Collection[str]) -> type[FunctionModel]:
        """A quantity's name means what it does in any model. A column's own header means its numbers as written."""
        fitted = dataset.find(self.output)
        output = self.output
        arguments: dict[str, str] = {}
        written: dict[str, str | None] = {}
        if fitted is not None and self.output not in dataset:
            output, written[fitted.roles[0]] = fitted.roles[0], fitted.unit
        for name in self.expression.names:
            column = dataset.find(name)
            if column is not None and column != fitted:
                role = name if name in dataset else column.roles[0]
                if role in arguments:
                    raise _refusal(f"{arguments[role]} and {name} are one column.", "Use one of the names.")
                arguments[role] = name
                if role != name:
                    written[role] = column.unit
            elif name == "temperature":
                arguments[name] = name
        absent = [name for name in self.expression.names if name in QUANTITIES and name not in arguments.values()]
        absent = [name for name in absent if name not in held]
        # The temperature alone may be a setting, and then nothing would vary.
        if absent and not any(role in dataset for role in arguments):
            raise InputError(
                f"{dataset.table.name} has no column for {absent[0]}; its headers are "
                f"{listing(dataset.table.headers)}.",
                f"Name the right one with {mention('columns', absent[0], 'HEADER')}.",
                code="missing-column",
            )
        if not arguments:
            cure = f"Name one of {listing(column.roles[0] for column in dataset.columns if column.roles)}."
            raise _refusal(f"none of its names is a column of {dataset.table.name}.", cure)
        return self._declaration(arguments, output, written)

    def for_variables(self, names: Collection[str]) -> type[FunctionModel]:
        """For an evaluation, where the variables are those that were given values."""
        arguments = {name: name for name in self.expression.names if name in names}
        if not arguments:
            cure = f"Give its variable, as in {mention('at', 'NAME', '1,2,3')}."
            raise InputError("The formula has no values to be evaluated at.", cure, code="missing-value")
        return self._declaration(arguments, self.output, {})

    def _declaration(
        self, arguments: Mapping[str, str], output: str, written: Mapping[str, str | None]
    ) -> type[FunctionModel]:
        names = [name for name in self.expression.names if name not in arguments.values()]
        parameters = [free_parameter(name, positive=self._ignores_sign_of(name)) for name in names]
        return declare(
            self.text, self.expression, arguments, output, parameters, written, FormulaModel, __doc__="A formula."
        )

    def _ignores_sign_of(self, name: str) -> bool:
        """Such a parameter, as a peak's width, is taken as positive. Otherwise it would give two equal solutions."""
        rng = np.random.default_rng(0)
        values = as_arrays({each: rng.uniform(0.2, 2, 50) for each in self.expression.names})
        plain, mirrored = self.expression(values), self.expression(values | {name: -values[name]})
        changed = self.expression(values | {name: 2 * values[name]})
        matters = bool((np.isfinite(plain) & (plain != changed)).any())
        return matters and np.array_equal(plain, mirrored, equal_nan=True)


def _refusal(cause: str, cure: str) -> InputError:
    return InputError(f"{_PLACE}: {cause}", cure, code="bad-expression", field="model")
