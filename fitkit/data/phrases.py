"""Reads a name of several words, such as `Equilibrium concentration Ce` or `CO2吸附量`.

Every word must be known to leave the quantity as it is, so `log p` and `saturation pressure` name nothing.
"""

import functools
import re
from collections.abc import Iterator
from typing import NamedTuple

from fitkit.data import words
from fitkit.data.words import EAST_ASIAN, Meaning, Meanings

# East Asian words are not parted by spaces, so each of their characters is a piece.
_PIECE = re.compile(rf"[{EAST_ASIAN}]|[^\s_,:;=()\[\]\-{EAST_ASIAN}]+")
_MOST_PIECES = 16
_MAY_BE_ABSOLUTE = ("pressure", "temperature", "loading")


class Phrase(NamedTuple):
    meanings: list[Meaning]
    names: list[str]
    """Those of its words that name the quantity."""
    gauge: bool = False


def read_phrase(text: str, known: Meanings) -> Phrase | None:
    pieces = _PIECE.findall(text)
    # A minus sign between two symbols makes a difference, as in p - p0.
    if not 0 < len(pieces) <= _MOST_PIECES or re.search(r"(?:^|[^\w]|\b\w{1,2})-\s*\(?\w{1,2}\b", text):
        return None
    terms = list(_terms(pieces, known))
    named = {term: known.get(words.fold(term), []) for term in terms}
    meanings = []
    for meaning in dict.fromkeys(each for found in named.values() for each in found):
        quantity = meaning.quantity
        others = [term for term in terms if quantity not in (each.quantity for each in named[term])]
        added = [term for term in others if words.fold(term) not in words.listed("beside", quantity)]
        # Two symbols with no word between them are a product, as in `p V`.
        symbols = [term for term in terms if term not in added and _is_symbol(term)]
        if len(symbols) < 2 and all(_may_qualify(term, quantity) for term in added):
            meanings.append(meaning._replace(lesser=meaning.lesser or bool(added)))
    if not meanings:
        return None
    gauge = any(words.is_listed(term, "gauge") for term in terms)
    return Phrase(meanings, [term for term in terms if named[term]], gauge)


def _is_symbol(term: str) -> bool:
    return len(term) < 3 and not re.match(f"[{EAST_ASIAN}]", term)


def _terms(pieces: list[str], known: Meanings) -> Iterator[str]:
    """Join the pieces into the longest terms that are known."""
    start = 0
    while start < len(pieces):
        longer = range(len(pieces), start + 1, -1)
        end = next((end for end in longer if _is_known(" ".join(pieces[start:end]), known)), start + 1)
        yield " ".join(pieces[start:end])
        start = end


def _is_known(term: str, known: Meanings) -> bool:
    return words.fold(term) in known or words.fold(term) in _words_beside_names()


@functools.cache
def _words_beside_names() -> frozenset[str]:
    general = (words.listed(kind) for kind in ("qualifiers", "substances", "gauge", "absolute"))
    own = (words.listed(kind, name) for name in words.lists()["quantities"] for kind in ("qualifiers", "beside"))
    return frozenset().union(*general, *own)


def _may_qualify(term: str, quantity: str) -> bool:
    if words.is_listed(term, "gauge"):
        return quantity == "pressure"
    if words.is_listed(term, "absolute"):
        return quantity in _MAY_BE_ABSOLUTE
    if words.is_listed(term, "qualifiers") or words.fold(term) in words.listed("qualifiers", quantity):
        return True
    return words.takes_substance(quantity) and words.is_substance(term)
