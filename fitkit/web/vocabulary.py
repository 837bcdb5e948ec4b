"""How the page names the arguments that a message mentions, and which of them become buttons."""

import re
from collections.abc import Collection
from functools import partial
from typing import Any

from fitkit.errors import InputError
from fitkit.mentions import Mention, Vocabulary, is_placeholder, mentions_in, worded
from fitkit.models.registry import declarations
from fitkit.report.wording import READING_REMARKS
from fitkit.schema.notice import Notice

View = dict[str, Any]
"""What the page is sent, as JSON."""

# For each argument: the title of its control on the page, and a choice of it as a button would say it.
_WORDS = {
    "table": ("Table", "Use table {value}"),
    "read": ("How the file is read", "Read with {name} = {value}"),
    "columns": ("Read as", "Read {name} from column {value}"),
    "units": ("Unit", "Read {name} in {value}"),
    "where": ("Keep", "Keep only {name} = {value}"),
    "ranges": ("Range", "Keep {name} {value}"),
    "drop": ("Use", "Leave out line {value}"),
    "conditions": ("Options", "Set {name} = {value}"),
    "settings": ("Hold at", "Set {name} = {value}"),
    "priors": ("Prior", "Give {name} the prior {value}"),
    "start": ("Start", "Start {name} at {value}"),
    "errors": ("Standard error", "Take the error of {name} as {value}"),
    "predict": ("Quantity to fit", "Fit the quantity {value}"),
    "by": ("A set for each", "A set for each {value}"),
    "separate": ("Separate", "Give each set its own {value}"),
    "lab_offset": ("An offset for each", "An offset for each {value}"),
    "lab_scale": ("A factor for each", "A factor for each {value}"),
    "coverage_factor": ("Coverage factor", "Take the errors as expanded by {value}"),
    "noise": ("Stated errors", "Take the errors as {value}"),
    "likelihood": ("Likelihood", "Use the likelihood {value}"),
    "max_steps": ("Most steps", "Sample for up to {value} steps"),
    "seed": ("Seed", "Use the seed {value}"),
    "mcmc": ("Least squares only", "Least squares only"),
    "cross_check": ("Cross-checks", "Add cross-checks"),
    "suggest": ("What to measure next", "What to measure for {value}"),
}
_HINTS = {"HZ": "Hz", "CM2": "cm²"}


def label_of(choice: Mention) -> str:
    field, name, value = choice
    if field == "ranges":
        low, _, high = (end.strip() for end in value.partition(":"))
        value = f"from {low} to {high}" if low and high else f"from {low}" if low else f"up to {high}"
    if field == "drop" and not value.isdigit():
        return f"Leave out lines {value.replace(',', ', ')}"
    return _WORDS[field][1].format(name=name, value=value)


def in_words_of_page(argument: Mention, flags: Vocabulary) -> str:
    field, name, _ = argument
    if field not in _WORDS:
        return f"{flags(argument)} (on the command line)"
    if field == "settings" and name and not argument.value:
        return name
    if field == "ranges" and _names_only_a_control(argument):
        return f"a range of {name}" if name else "ranges"
    if _names_only_a_control(argument):
        return f"“{_WORDS[field][0]}”"
    return f"“{label_of(argument._replace(value='…') if _is_blank(argument) else argument)}”"


def message_of(fault: Notice | InputError, flags: Vocabulary, models: Collection[str] = ()) -> View:
    """A warning or a refusal, with what the page can do about it. A cure may also name one of `models`."""
    cure = fault.cause_and_cure[1]
    cures = [_cure(each) for each in dict.fromkeys(mentions_in(cure)) if each.field in _WORDS]
    named = [word for word in dict.fromkeys(re.findall(r"[\w-]+", worded(cure, lambda _: ""))) if word in models]
    return {
        "code": fault.code,
        "is_remark": fault.code in READING_REMARKS,
        "text": worded(fault.marked, partial(in_words_of_page, flags=flags)),
        "cures": [*cures, *({"kind": "model", "value": name, "label": f"Fit {name}"} for name in named)],
    }


def _cure(argument: Mention) -> View:
    """Its kind says whether it is a button that applies it, a form for its value, or a way to its control."""
    field, name, value = argument
    title, template = _WORDS[field]
    if _names_only_a_control(argument):
        label = "Choose a range" if field == "ranges" else f"Go to “{title}”"
        return {"kind": "control", "field": field, "name": name, "label": label}
    if not _is_blank(argument) and not _may_be_an_example(argument):
        return {"kind": "button", **argument._asdict(), "label": label_of(argument)}
    before, after = (part.format(name=name).strip() for part in template.split("{value}"))
    form = {"kind": "form", **argument._asdict(), "hint": "", "before": before, "after": after}
    return (
        form | {"value": "", "hint": _HINTS.get(value, value.lower().replace("_", " "))}
        if _is_blank(argument)
        else form
    )


def _may_be_an_example(argument: Mention) -> bool:
    """The page lets the user change such a value before it is applied. One of a few fixed words needs no change."""
    field, name, value = argument
    if field == "settings":
        choices = {
            word
            for kind in declarations().values()
            for each in kind.options
            if each.name == name
            for word in each.choices
        }
        return value not in (*choices, "free")
    if field in ("read", "errors"):
        return not value.isalpha()
    return field in ("units", "priors", "start", "where", "columns")


def _names_only_a_control(argument: Mention) -> bool:
    """It does not say which entry is meant, or how far a range should reach."""
    field, name, value = argument
    if field == "ranges":
        return not value or value.startswith("LO:HI")
    return not (name or value) or (field, name) == ("settings", "NAME")


def _is_blank(argument: Mention) -> bool:
    """Whether the user has to fill its value in, as for KELVIN, or for a list that was cut short."""
    value = argument.value
    return not value or is_placeholder(value.partition("±")[0]) or value.endswith("...")
