"""Reads a salt from its formula or its valences."""

import functools
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field

from fitkit.data.limits import LONGEST_HEADER
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.physics.electrolytes.salt import Salt

# The ions are listed by valence. Those under 0 (Fe, Cu, ...) have several, and take theirs from the formula.
_CATIONS = {
    1: "H Li Na K Rb Cs NH4 Ag Tl",
    2: "Be Mg Ca Sr Ba Zn Cd Ni UO2",
    3: "Al Sc Y La Pr Nd Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Ga In",
    4: "Th",
    0: "Fe Cu Co Mn Cr Pb Ce Sn Hg",
}
_ANIONS = {
    1: "F Cl Br I OH NO2 NO3 ClO3 ClO4 BrO3 IO3 SCN CNS HCO3 H2PO4 HSO4 BF4 PF6 CH3COO C2H3O2 HCOO",
    2: "SO4 SO3 S2O3 CO3 HPO4 CrO4 C2O4",
    3: "PO4",
}
_HIGHEST_VALENCE = 4


@dataclass(frozen=True)
class Ion:
    formula: str | None
    charge: int
    count: int = field(compare=False)
    """How many of it the salt's formula has."""

    @property
    def name(self) -> str:
        """A metal with several valences has its own after it, unless that is 2: Fe and Fe3."""
        is_ambiguous = self.formula in _CATIONS[0].split() and self.charge != 2
        return f"{self.formula}{self.charge if is_ambiguous else ''}"


@dataclass(frozen=True)
class NamedSalt:
    valences: Salt
    cation: str | None = None
    anion: str | None = None

    @property
    def ions(self) -> tuple[Ion, Ion]:
        charges, counts = self.valences.charges, self.valences.counts
        return Ion(self.cation, charges[0], counts[0]), Ion(self.anion, charges[1], counts[1])

    @property
    def formula(self) -> str:
        """If the ions have no names, it is the valences."""
        if self.cation is None:
            return f"{self.valences.z_cation}:{self.valences.z_anion}"
        return "".join(_spellings(str(ion.formula), ion.count)[-1] for ion in self.ions)


def _spellings(ion: str, count: int) -> list[str]:
    """The ways in which a formula writes `count` of this ion. Only a single atom may go without brackets."""
    if count == 1:
        return [ion]
    spellings = [f"({ion}){count}"]
    if re.fullmatch("[A-Z][a-z]?", ion):
        spellings.append(f"{ion}{count}")
    return spellings


@functools.cache
def _formulas() -> dict[str, NamedSalt]:
    found = {}
    for usual, cations in _CATIONS.items():
        for z_cation in [usual] if usual else range(1, _HIGHEST_VALENCE + 1):
            for z_anion, anions in _ANIONS.items():
                salt = Salt(z_cation, z_anion)
                for cation in cations.split():
                    for anion in anions.split():
                        for first in _spellings(cation, salt.counts[0]):
                            for second in _spellings(anion, salt.counts[1]):
                                found[first + second] = NamedSalt(salt, cation, anion)
    return found


def _plain(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).replace(" ", "").removesuffix("(aq)")
    plain = re.sub(r"(?<=[A-Za-z4(])O?[Aa]c(?=$|\))", "CH3COO", plain)
    return re.sub(r"^(CH3COO|HCOO|\(CH3COO\)\d)(.+)", r"\2\1", plain)  # Carboxylates are often written anion first.


def is_salt(text: str) -> bool:
    """Whether this is a known formula, spelt exactly."""
    return _plain(text) in _formulas()


def salts_in(text: str, *, any_case: bool = False) -> list[str]:
    """The formulas among a text's words, as they are written there. One may follow an m or a c, as in mNaCl."""
    found = []
    for word in re.findall(r"(?:[^\W_]|\([A-Z][^\W_]*\)[2-4₂-₄])+", text[:LONGEST_HEADER]):
        found += [
            each for each in (word, re.sub("^[mbc]", "", word)) if is_salt(each) or (any_case and _in_any_case(each))
        ][:1]
    return found


def salt_with_atoms(formula: str) -> str | None:
    """The usual formula of the one known salt that has these atoms: NaCl for Hill's ClNa."""
    found = {salt: known for known, salt in _formulas().items() if _atoms(known) == _atoms(formula)}
    return next(iter(found.values())) if len(found) == 1 else None


@functools.cache
def _atoms(formula: str) -> Counter[str]:
    spread = re.sub(r"\(([^()]*)\)(\d)", lambda group: group[1] * int(group[2]), formula)
    atoms: Counter[str] = Counter()
    for element, count in re.findall(r"([A-Z][a-z]?)(\d{0,3})", spread):
        atoms[element] += int(count or 1)
    return atoms


@functools.lru_cache(maxsize=256)
def _in_any_case(text: str) -> NamedSalt | None:
    plain = _plain(text).lower()
    found = {salt for formula, salt in _formulas().items() if formula.lower() == plain}
    return found.pop() if len(found) == 1 else None


def parse_salt(text: str) -> NamedSalt:
    plain = _plain(text)
    if match := re.fullmatch(r"([1-4])[:-]([1-4])", plain):
        return NamedSalt(Salt(int(match[1]), int(match[2])))
    if plain in _formulas():
        return _formulas()[plain]
    if salt := _in_any_case(text):
        return salt
    raise InputError(
        f"The salt '{text}' is not a neutral formula of ions that fitkit knows.",
        f"Give one such as NaCl or Na2SO4, or the valences of cation and anion (up to {_HIGHEST_VALENCE}), as in "
        f"{setting('salt', '2:1')}.",
        code="bad-value",
    )
