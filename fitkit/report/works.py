"""The works that a citation names, as the fields of a bibliography.

A result saves its citations as text, which may come from a user's file or model. A field holds only what that text
says, or what works.toml knows of the same work.
"""

import functools
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

from fitkit.report.text import one_line

OTHERS = "others"
"""BibTeX's last author for "et al."."""
_LONGEST = 2000
_PURPOSE = re.compile(r"(?<=\)), (?=for )")
_FURTHER_WORK = re.compile(r"(?<=\d\)); |(?<=\d\)), as digitised for ")
_ARTICLE = re.compile(
    r"(?P<authors>.+), (?P<journal>[^,]+?)(?: (?P<volume>\d+))?, (?P<pages>[A-Z]?\d+(?:[-–]\w+)?) \((?P<year>\d{4})\)"
    r"(?:, doi:(?P<doi>\S+))?"
)
# A DOI with any other character goes in the note, since some styles would take that for a command.
_DOI = re.compile(r"10\.\d{4,9}/[-.;()/:A-Za-z0-9]+")
_SURNAME = re.compile(r"[^\W\d_]+(?:[ '’-][^\W\d_]+){0,3}")
_INITIALS = re.compile(r"(?:[^\W\d_]{1,2}\.[ -]?)+")
_GIVEN_NAMES = re.compile(r"(?:[^\W\d_]|[. '’-]){1,40}")


@dataclass(frozen=True)
class Work:
    text: str
    kind: str = "misc"
    """BibTeX's type of entry."""
    authors: tuple[str, ...] = ()
    """Each is a surname, and then any given names after a comma."""
    fields: Mapping[str, str] = field(default_factory=dict)

    @property
    def surnames(self) -> list[str]:
        return [author.partition(",")[0] for author in self.authors]

    @property
    def label(self) -> str:
        """What a sentence calls it, such as Hamer & Wu 1972."""
        if not (names := self.surnames):
            return self.text
        who = f"{names[0]} et al." if len(names) > 2 or OTHERS in names else " & ".join(names)
        return f"{who} {self.fields.get('year', '')}".rstrip()


def works_in(citation: str) -> list[Work]:
    """One citation may list several works, and may end with what a work is cited for."""
    texts = (_PURPOSE.split(each)[0] for each in _FURTHER_WORK.split(one_line(citation)))
    return [_known_work(text) or _article(text) or _other_work(text) for text in texts if text]


@functools.cache
def _known() -> dict[str, dict[str, Any]]:
    return tomllib.loads(resources.files("fitkit.report").joinpath("works.toml").read_text("utf-8"))


def _known_work(text: str) -> Work | None:
    if text not in _known():
        return None
    facts, stated = dict(_known()[text]), _article(text) or Work(text)
    kind, authors = facts.pop("kind", stated.kind), facts.pop("authors", stated.authors)
    return Work(text, kind, tuple(authors), {**stated.fields, **facts})


def _article(text: str) -> Work | None:
    """It reads `Authors, Journal 12, 345 (1999)`, which a DOI may follow."""
    if len(text) > _LONGEST or not (match := _ARTICLE.fullmatch(text)):
        return None
    fields = {name: value for name, value in match.groupdict().items() if value}
    if not (authors := _authors(fields.pop("authors"))):
        return None
    if "doi" in fields and not _DOI.fullmatch(fields["doi"]):
        fields["note"] = "doi:" + fields.pop("doi")
    return Work(text, "article", authors, fields)


def _authors(text: str) -> tuple[str, ...]:
    """None are returned unless the text is plainly a list of names, as fitkit or ThermoML writes one."""
    text = re.sub(r" ?\[[^\[\]]*\]", "", text)  # ThermoML repeats the given names in brackets.
    listed = text.removesuffix(" et al.")
    if ";" in listed:
        names = listed.split(";")
    elif " & " in listed:
        names = re.split(r", | & ", listed)
    else:
        names = [listed]
    names = [name.strip() for name in names]
    if not all(_is_name(name, in_list=";" in listed) for name in names):
        return ()
    return (*names, OTHERS) if listed != text else tuple(names)


def _is_name(text: str, *, in_list: bool) -> bool:
    """Outside a list with semicolons, words after a comma may be a title, so only initials count as given names."""
    surname, comma, given = text.partition(", ")
    if comma and not (_GIVEN_NAMES if in_list else _INITIALS).fullmatch(given):
        return False
    return bool(_SURNAME.fullmatch(surname)) and "and" not in text.lower().split()


def _other_work(text: str) -> Work:
    """All of its text is kept as a note."""
    fields = {"note": text}
    if len(years := re.findall(r"\(([12]\d{3})\)", text)) == 1:
        fields["year"] = years[0]
    dois = [each.rstrip(".,;") for each in re.findall(r"\bdoi:(\S+)", text)]
    if len(dois) == 1 and _DOI.fullmatch(dois[0]):
        fields["doi"] = dois[0]
    return Work(text, fields=fields)
