"""What a result cites, as a list and as BibTeX."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from fitkit.models.citations import GONZALEZ_CALVET
from fitkit.report.latex import in_latex
from fitkit.report.works import OTHERS, Work, works_in
from fitkit.schema.common import Source
from fitkit.schema.fit import Summary
from fitkit.schema.simulation import SimulationRecord
from fitkit.schema.study import Findings
from fitkit.spelling import in_ascii

DISCREPANCY = "Kennedy & O'Hagan, J. R. Stat. Soc. B 63, 425 (2001)"
STUDENT = "Lange, Little & Taylor, J. Am. Stat. Assoc. 84, 881 (1989)"
SAMPLER = "Foreman-Mackey et al., Publ. Astron. Soc. Pac. 125, 306 (2013)"
DIAGNOSTICS = "Vehtari et al., Bayesian Analysis 16, 667 (2021)"
_SATURATION = "Zhang & Torquato, Phys. Rev. E 88, 053312 (2013)"
_SCIPY = "Virtanen et al., Nat. Methods 17, 261 (2020)"
_LMFIT = "Newville et al., lmfit, doi:10.5281/zenodo.598352"
_FITKIT_AUTHOR = "The fitkit developers"
_FITKIT_TITLE = "fitkit: from physical-chemistry measurements to parameters with publishable uncertainty"
# BibTeX counts even a brace that has a backslash, and starts an entry at an @ when it recovers from a fault.
_IN_BIBTEX = {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "@": r"\symbol{64}", "|": r"\textbar{}", '"': "''"}
_FIELD_ORDER = ("title", "journal", "volume", "number", "pages", "publisher", "school", "year", "doi", "note")


class Reference(NamedTuple):
    role: str
    """What it is cited for."""
    text: str
    works: list[Work]


def of_fit(summary: Summary) -> list[Reference]:
    sets = summary.each_set()
    methods = {
        "Student's errors": STUDENT if any(each.noise.student for each in sets) else None,
        "Model discrepancy": DISCREPANCY if summary.discrepancy_dof else None,
        "Sampling": SAMPLER if summary.sampling else None,
        "Convergence": DIAGNOSTICS if summary.sampling else None,
        # Only that release left least squares to lmfit.
        "Least squares": _LMFIT if summary.versions.get("fitkit") == "0.1.0" else None,
        "Numerical routines": _SCIPY,
    }
    return [
        *(cited("Model", citation) for citation in summary.citations),
        *_of_data(each.source for each in sets),
        *(cited(role, citation) for role, citation in methods.items() if citation),
        of_fitkit(summary.versions),
    ]


def of_study(findings: Findings) -> list[Reference]:
    methods = (cited("Method", citation) for citation in findings.citations)
    return [*methods, *_of_data([findings.source] if findings.source else []), of_fitkit(findings.versions)]


def of_simulation(record: SimulationRecord) -> list[Reference]:
    saturation = [cited("Saturation", _SATURATION)] if record.saturation else []
    return [cited("Free-area functions", GONZALEZ_CALVET), *saturation, of_fitkit(record.versions)]


def cited(role: str, citation: str) -> Reference:
    return Reference(role, citation, works_in(citation))


def of_fitkit(versions: dict[str, str]) -> Reference:
    """It has the facts of CITATION.cff, and the version that made the result."""
    version = f"version {versions.get('fitkit', 'unknown')}"
    text = f"{_FITKIT_AUTHOR}, {_FITKIT_TITLE}, {version}"
    fields = {"title": _FITKIT_TITLE, "note": f"Software, {version}"}
    return Reference("Software", text, [Work(text, "misc", (_FITKIT_AUTHOR,), fields)])


def _of_data(sources: Iterable[Source]) -> list[Reference]:
    found = {}
    for source in sources:
        if source.citation:
            role = f"Data ({source.kind})" if source.kind else "Data"
            text = f"{source.citation.rstrip('.')}. {source.notes}" if source.notes else source.citation
            found[text] = Reference(role, text, works_in(source.citation))
    return list(found.values())


def bibtex(references: Iterable[Reference]) -> str:
    """An entry for each work. No two keys are alike, even in another case."""
    entries: dict[str, str] = {}
    for work in {work.text: work for each in references for work in each.works}.values():
        key, count = _key(work), 1
        while key.lower() in entries:
            count += 1
            key = f"{_key(work)}-{count}"
        entries[key.lower()] = _entry(key, work)
    return "\n".join(entries.values())


def _key(work: Work) -> str:
    if work.authors == (_FITKIT_AUTHOR,):
        return "fitkit"
    if not work.authors:
        name = next((word for word in re.findall(r"\w+", work.text) if word[0].isupper()), "")
    else:
        name = "".join(work.surnames) if len(work.authors) == 2 and OTHERS not in work.authors else work.surnames[0]
    spelled = re.sub(r"\\[xuU][0-9a-f]+", "", in_ascii(name.replace("ø", "o").replace("ł", "l")))
    return (re.sub("[^A-Za-z]", "", spelled)[:30] or "work") + re.sub("[^0-9]", "", work.fields.get("year", ""))


def _entry(key: str, work: Work) -> str:
    # BibTeX sorts a work that has no author by its field `key`.
    fields = {"author": " and ".join(map(_author, work.authors))} if work.authors else {"key": key}
    fields |= {name: _field(name, work.fields[name]) for name in _FIELD_ORDER if name in work.fields}
    lines = ",\n".join(f"  {name} = {{{value}}}" for name, value in fields.items())
    return f"@{work.kind}{{{key},\n{lines}\n}}\n"


def _author(name: str) -> str:
    """Without braces, the first word of a bare surname would be taken for a given name."""
    return f"{{{_escaped(name)}}}" if name != OTHERS and " " in name and "," not in name else _escaped(name)


def _field(name: str, text: str) -> str:
    if name == "doi":
        return text  # It has only harmless characters, and styles print it verbatim.
    if name == "pages":
        return _escaped(text.replace("-", "–"))
    # The braces keep a style from changing the case of names and formulas.
    return f"{{{_escaped(text)}}}" if name == "title" else _escaped(text)


def _escaped(text: str) -> str:
    return "".join(_IN_BIBTEX.get(each) or in_latex(each) for each in unicodedata.normalize("NFC", text))
