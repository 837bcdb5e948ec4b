"""The model that a user chose, before it meets any data: a declaration, a formula, or a model of lmfit's."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from fitkit.data.dataset import Dataset
from fitkit.data.quantities import Quantity
from fitkit.errors import InputError
from fitkit.models.binding import bind_to_data
from fitkit.models.custom.formula import Formula, is_formula
from fitkit.models.custom.function import TEMPERATURE
from fitkit.models.declaration import Declaration
from fitkit.models.lmfit import is_from_lmfit
from fitkit.models.options import Option
from fitkit.models.registry import check_declaration, find_declaration, is_registered


@dataclass(frozen=True, eq=False)
class ModelChoice:
    label: str
    """What a result calls it and, if it is `in_recipe`, what a recipe writes for it."""
    in_recipe: bool = True
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Those that came with it, as in `billiard:free_area=rsa`."""

    @property
    def options(self) -> tuple[Option, ...]:
        raise NotImplementedError

    @property
    def declarations(self) -> tuple[type[Declaration], ...]:
        """The classes that it is made of."""
        return ()

    @property
    def quantities(self) -> list[Quantity]:
        """Those that it brings, which must be known before its data are read."""
        return [quantity for kind in self.declarations for quantity in kind.quantities]

    def outputs_in(self, predict: str | None) -> list[str | None]:
        """`gamma,osmotic` asks for two quantities."""
        return [each.strip() for each in predict.split(",")] if predict else [None]

    def declaration_for(self, variables: Collection[str]) -> type[Declaration]:
        """The class to evaluate at these variables, with no data."""
        raise NotImplementedError

    def bind(self, dataset: Dataset, settings: Mapping[str, Any], predict: str | None) -> Declaration:
        raise NotImplementedError


@dataclass(frozen=True, eq=False, kw_only=True)
class DeclaredChoice(ModelChoice):
    kind: type[Declaration]

    @property
    def options(self) -> tuple[Option, ...]:
        return self.kind.options

    @property
    def declarations(self) -> tuple[type[Declaration], ...]:
        return (self.kind,)

    def declaration_for(self, variables: Collection[str]) -> type[Declaration]:
        return self.kind

    def bind(self, dataset: Dataset, settings: Mapping[str, Any], predict: str | None) -> Declaration:
        return bind_to_data(self.kind, settings, dataset, predict)


@dataclass(frozen=True, eq=False, kw_only=True)
class FormulaChoice(ModelChoice):
    formula: Formula

    @property
    def options(self) -> tuple[Option, ...]:
        return (TEMPERATURE,) if "temperature" in self.formula.expression.names else ()

    def declaration_for(self, variables: Collection[str]) -> type[Declaration]:
        return self.formula.for_variables(variables)

    def bind(self, dataset: Dataset, settings: Mapping[str, Any], predict: str | None) -> Declaration:
        return bind_to_data(self.formula.for_dataset(dataset, settings), settings, dataset, predict)


@dataclass(frozen=True, eq=False, kw_only=True)
class LmfitChoice(ModelChoice):
    model: Any

    @property
    def options(self) -> tuple[Option, ...]:
        return tuple(dict.fromkeys(option for kind in self.declarations for option in kind.options))

    @property
    def declarations(self) -> tuple[type[Declaration], ...]:
        from fitkit.models.lmfit.declared import DeclaredModel

        return tuple(each.kind for each in self.model.components if isinstance(each, DeclaredModel))

    def outputs_in(self, predict: str | None) -> list[str | None]:
        """Here it may be a header, which may hold a comma."""
        return [predict]

    def declaration_for(self, variables: Collection[str]) -> type[Declaration]:
        cure = "For an lmfit.Model, call its own eval."
        raise InputError("evaluate takes a model's name or a formula.", cure, code="wrong-type", field="model")

    def bind(self, dataset: Dataset, settings: Mapping[str, Any], predict: str | None) -> Declaration:
        from fitkit.models.lmfit.adapter import AdaptedModel

        return AdaptedModel(self.model, settings, dataset, predict)


def choose_model(model: Any) -> ModelChoice:
    """From a name, a formula, a function that `fitkit.model` declared, a Declaration, or an `lmfit.Model`."""
    if isinstance(model, ModelChoice):
        return model
    if isinstance(model, str) and is_formula(model):
        formula = Formula(model)
        return FormulaChoice(formula.text, formula=formula)
    if isinstance(model, str):
        return DeclaredChoice(model, kind=find_declaration(model))
    if is_from_lmfit(model, "Model"):
        return LmfitChoice(model.name, in_recipe=False, model=model)
    kind = getattr(model, "declaration", model)
    if not isinstance(kind, type):
        raise InputError(
            f"The model is a {type(model).__name__}.",
            "Give a name or a formula, declare the function with fitkit.model, or wrap it in lmfit.Model.",
            code="wrong-type",
            field="model",
        )
    check_declaration(kind)
    declaration: type[Declaration] = kind
    return DeclaredChoice(declaration.name, in_recipe=is_registered(declaration), kind=declaration)


def choose_models(models: Any, argument: str) -> tuple[ModelChoice, ...]:
    """For rivals and comparisons, where a name may carry options, as in `billiard:free_area=rsa`."""
    chosen: dict[str, ModelChoice] = {}
    for number, model in enumerate(models if isinstance(models, list | tuple) else [models], 1):
        try:
            choice = _with_options(model) if isinstance(model, str) else choose_model(model)
        except InputError as error:
            error.field = argument
            raise
        if not choice.in_recipe and not isinstance(model, ModelChoice):
            choice = replace(choice, label=f"{number}. {choice.label}".replace(",", ""))
        chosen.setdefault(choice.label, choice)
    return tuple(chosen.values())


def _with_options(text: str) -> ModelChoice:
    if is_formula(text):
        return choose_model(text)
    name, *options = (part.strip() for part in text.split(":"))
    pairs = (option.partition("=") for option in options)
    return replace(choose_model(name), label=text.strip(), settings={key: value for key, _, value in pairs})
