"""The words that headers are made of, as the vocabulary lists them."""

import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from fitkit.data.quantities import AUXILIARY, QUANTITIES, is_auxiliary
from fitkit.data.vocabulary import lists

EAST_ASIAN = "\u3041-\u30ff\u3400-\u9fff\uac00-\ud7af"
"""The ranges of kana, Chinese characters and Hangul, for a class in a regular expression."""
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "Ü": "Ue"})
_IGNORED = re.compile(r"[\s_\-.()\u0300-\u036f]|(?<=[a-z])['’](?=[a-z])|/$")


class Meaning(NamedTuple):
    """One thing that a word can name."""

    quantity: str
    lesser: bool = False
    """A column that names the quantity more plainly goes before one that names it so."""
    needs_unit: tuple[str, ...] = ()
    """If there are any, the word names the quantity only with a unit like one of these."""


def every_entry() -> Iterator[str]:
    waiting: list[Any] = [lists()]
    while waiting:
        entry = waiting.pop()
        if isinstance(entry, str):
            yield entry
        elif isinstance(entry, dict | list):
            waiting += entry.values() if isinstance(entry, dict) else entry


@functools.lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """A name without case, accents or separators. A slash stays, because C/E is not Ce, and so does a power."""
    text = re.sub(r"\+/?[-−]", "±", re.sub("(?=[²³])", "^", text.strip()))
    return _IGNORED.sub("", unicodedata.normalize("NFKD", text).casefold())


def folded(spellings: Iterable[str]) -> frozenset[str]:
    return frozenset(fold(each) for word in spellings for each in (word, word.translate(_UMLAUTS)))


@functools.cache
def listed(kind: str, quantity: str | None = None) -> frozenset[str]:
    """The folded words of one list, which is either general or a quantity's own."""
    if quantity is None:
        return folded(lists()[kind])
    return folded(lists()["quantities"].get(quantity, {}).get(kind, ()))


def is_listed(text: str, kind: str) -> bool:
    return fold(text) in listed(kind)


Meanings = dict[str, list[Meaning]]
"""What each folded name can mean, with the likeliest first."""


def meanings() -> Meanings:
    """Those that hold in any table."""
    general = (each for each in QUANTITIES.values() if not is_auxiliary(each.name))
    return _meanings(tuple((each.name, each.aliases) for each in general))


def auxiliary_meanings() -> Meanings:
    return _meanings(tuple((name, ()) for name in AUXILIARY))


@functools.lru_cache(maxsize=2)
def _meanings(quantities: tuple[tuple[str, tuple[str, ...]], ...]) -> Meanings:
    """The quantities are the key of the cache, because a user's model may add one."""
    found = defaultdict(list)
    for quantity, aliases in quantities:
        for name in names_of(quantity) | folded(aliases):
            found[name].append(Meaning(quantity))
        for name in listed("lesser", quantity):
            found[name].append(Meaning(quantity, lesser=True))
    for entry in (each for each in lists()["with_unit"] if each["quantity"] in dict(quantities)):
        for kind in ("names", "lesser"):
            for name in folded(entry.get(kind, ())):
                found[name].append(Meaning(entry["quantity"], kind == "lesser", tuple(entry["units"])))
    return dict(found)


def names_of(quantity: str) -> set[str]:
    """The folded words that name a quantity plainly."""
    names = {fold(quantity), *listed("names", quantity)}
    if quantity == "pressure":
        return names | listed("relative_pressure") | listed("gauge_pressure")
    if quantity == "ln_gamma":
        return names | {f"ln{name}" for name in names_of("gamma")}
    return names


def takes_substance(quantity: str) -> bool:
    return bool(lists()["quantities"].get(quantity, {}).get("substances"))


def is_substance(text: str) -> bool:
    """Whether this is a listed substance, or the formula of one with a charge or an oxidation state."""
    formula = re.sub(r"\d?\+$", "", unicodedata.normalize("NFKC", text))
    formulas = lists()["formulas"]
    if formula in formulas or (not formula.isalpha() and formula.upper() in formulas):
        return True
    return formula in ("II", "III", "VI") or is_listed(text, "substances")


def implied_unit(name: str) -> str | None:
    """The unit that a name has by definition."""
    if is_listed(name, "relative_pressure"):
        return ""
    return _implied_units().get(fold(name))


@functools.cache
def _implied_units() -> dict[str, str]:
    return {name: unit for unit, names in lists()["implied_units"].items() for name in folded(names)}


def unit_named(text: str) -> str | None:
    """The symbol of a unit that is spelt out, in any language."""
    return _unit_symbols().get(fold(text))


@functools.cache
def _unit_symbols() -> dict[str, str]:
    return {name: symbol for symbol, names in lists()["unit_names"].items() for name in folded(names)}


def pattern(kind: str) -> str:
    """A regular expression for any word of a list, in which dots, spaces and accents may be left out."""

    def loosely(character: str) -> str:
        bare = unicodedata.normalize("NFD", character)[0]
        if bare != character and bare.isascii():
            return f"[{character}{bare}]"
        return {".": r"\.?", " ": "[ _]?"}.get(character, re.escape(character))

    return "|".join("".join(map(loosely, word)) for word in lists()[kind])
