"""Groups of flags, each declared once as a function's arguments, and the decorator that gives them to a command."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from fitkit.cli import flags

Keys = dict[str, Any]
"""The arguments of a Spec whose flags were given."""


def takes(**groups: Callable[..., Any]) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The command's argument of each name is replaced by that group's flags, and receives what the group returns."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        members = {name: inspect.signature(group).parameters for name, group in groups.items()}

        @functools.wraps(command)
        def expanded(**given: Any) -> None:
            made = {name: group(**{key: given.pop(key) for key in members[name]}) for name, group in groups.items()}
            command(**given, **made)

        arguments = [
            member.replace(kind=member.KEYWORD_ONLY)
            for name, own in inspect.signature(command).parameters.items()
            for member in (members[name].values() if name in members else [own])
        ]
        expanded.__signature__ = inspect.Signature(arguments)  # type: ignore[attr-defined]
        expanded.__annotations__ = {each.name: each.annotation for each in arguments}
        return expanded

    return decorate


def _given(**keys: Any) -> Keys:
    return {key: value for key, value in keys.items() if value not in (None, {}, [])}


def model(settings: flags.Set = None, prior: flags.Prior = None, predict: flags.Predict = None) -> Keys:
    return _given(predict=predict, **flags.tables(settings=settings, priors=prior))


def reading(
    table: flags.Table = None,
    read: flags.Read = None,
    column: flags.Column = None,
    unit: flags.Unit = None,
    where: flags.Where = None,
    ranges: flags.Range = None,
    drop: flags.Drop = None,
) -> Keys:
    tables = flags.tables(read=read, columns=column, units=unit, where=where, ranges=ranges)
    return _given(table=table, drop=drop, **tables)


def errors(
    error: flags.Error = None,
    coverage_factor: flags.CoverageFactor = None,
    covariance: flags.Covariance = None,
    likelihood: flags.Likelihood = None,
    noise: flags.Noise = None,
    lab_offset: flags.LabOffset = None,
    lab_scale: flags.LabScale = None,
) -> Keys:
    return _given(
        errors=flags.pairs("--error", error),
        coverage_factor=coverage_factor,
        covariance=covariance,
        likelihood=likelihood,
        noise=noise,
        lab_offset=lab_offset,
        lab_scale=lab_scale,
    )


def analysis(
    start: flags.Start = None,
    separate: flags.Separate = None,
    tie: flags.Tie = None,
    derive: flags.Derive = None,
    rival: flags.Rival = None,
    no_budget: flags.NoBudget = False,
    cross_check: flags.CrossCheck = False,
) -> Keys:
    return _given(
        separate=[name.strip() for each in separate or () for name in each.split(",")],
        rivals=rival,
        budget=False if no_budget else None,
        cross_check=cross_check or None,
        **flags.tables(start=start, tie=tie, derive=derive),
    )


def sampling(no_mcmc: flags.NoMcmc = False, seed: flags.Seed = None, max_steps: flags.MaxSteps = None) -> Keys:
    return _given(mcmc=False if no_mcmc else None, seed=seed, max_steps=max_steps)


def destination(
    json: flags.Json = False, out: flags.Out = None, overwrite: flags.Overwrite = False
) -> flags.Destination:
    return flags.Destination(out, overwrite, json)
