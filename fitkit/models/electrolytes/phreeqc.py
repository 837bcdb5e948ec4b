"""Pitzer's parameters as the PITZER block of a PHREEQC input file."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fitkit.data.salts import Ion, NamedSalt
from fitkit.errors import InputError
from fitkit.mentions import setting
from fitkit.models.situation import Situation
from fitkit.physics.electrolytes.solvent import STANDARD_TEMPERATURE

# PHREEQC's C0 is C^φ.
_KEYS = {"beta0": "B0", "beta1": "B1", "beta2": "B2", "c_phi": "C0"}


class Interaction(NamedTuple):
    key: str
    ions: tuple[Ion, ...]
    powers: tuple[float, ...]
    """The value at 298.15 K, and any coefficients of T − 298.15 K and of its square."""


def of_salt(salt: NamedSalt, powers: Mapping[str, tuple[float, ...]]) -> list[Interaction]:
    """A β² of zero is written too, since one in PHREEQC's database would otherwise stay in force."""
    if salt.cation is None:
        cause = "PHREEQC needs the names of the ions, and this fit has only their valences."
        raise InputError(cause, f"Fit again with {setting('salt', 'FORMULA')}.", code="wrong-result")
    return [Interaction(key, salt.ions, powers.get(name, (0,))) for name, key in _KEYS.items()]


def pitzer_block(sets: Sequence[tuple[Any, Situation]], verdict: str) -> str:
    """Each model has `interactions`."""
    found: dict[tuple[str, str], tuple[float, ...]] = {}
    for model, situation in sets:
        if not model.solution.is_water:
            cause = "PHREEQC's solvent is water, and this fit's is not."
            raise InputError(cause, "Export it as csv.", code="wrong-result", field="form")
        for key, ions, powers in model.interactions(situation.values):
            species = "  ".join(map(_species, ions))
            known = found.setdefault((key, species), powers)
            shorter, longer = sorted((known, powers), key=len)
            if longer[: len(shorter)] != shorter:
                cause = f"The sets of this fit give {species} different values of {key}, and PHREEQC takes one."
                cure = "Fit one set at a time or, for several temperatures, use pitzer-temperature."
                raise InputError(cause, cure, code="wrong-result", field="form")
            found[key, species] = longer
    lines = [f"# {verdict}", *dict.fromkeys(line for each in sets for line in _remarks(*each)), "PITZER"]
    for key in (*_KEYS.values(), "THETA", "PSI"):
        entries = [f"  {species}  {_coefficients(powers)}" for (own, species), powers in found.items() if own == key]
        lines += [f"-{key}", *entries] if entries else []
    if any(key == "THETA" for key, _ in found):
        lines.append("-use_etheta true")
    return "\n".join([*lines, ""])


def _remarks(model: Any, situation: Situation) -> Iterator[str]:
    kelvin, slopes = model.temperatures(situation.x), model.a_phi(situation.x)
    strength = model.ionic_strength(situation.x).max()
    salts = " + ".join(salt.formula for salt in model.named_salts)
    yield (
        f"# {salts}: fitted by fitkit's {model.name} at {_span(kelvin, 'g')} K, up to an ionic strength of "
        f"{strength:.3g}, with A_phi = {_span(slopes, '.4f')}."
    )
    if "dissociation_constant" in situation.values:
        log_k = -np.log10(situation.values["dissociation_constant"])
        yield f"# They go with log_k = {log_k:.4f} for SO4-2 + H+ = HSO4-."


def _span(values: Any, form: str) -> str:
    return " to ".join(dict.fromkeys(format(float(end(values)), form) for end in (np.min, np.max)))


def _species(ion: Ion) -> str:
    return f"{ion.formula}{'+' if ion.charge > 0 else '-'}{abs(ion.charge) if abs(ion.charge) > 1 else ''}"


def _coefficients(powers: tuple[float, ...]) -> str:
    """PHREEQC's form is A0 + A1 (1/T − 1/Tr) + A2 ln(T/Tr) + A3 (T − Tr) + A4 (T² − Tr²), with Tr = 298.15 K."""
    value, slope, curvature = (*powers, 0, 0)[:3]
    numbers = [value] if len(powers) == 1 else [value, 0, 0, slope - 2 * STANDARD_TEMPERATURE * curvature, curvature]
    return "  ".join(f"{number:.10g}" for number in numbers)
