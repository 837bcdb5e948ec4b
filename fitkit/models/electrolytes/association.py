"""Salts that are far from fully dissociated in water, which the models here take every salt to be."""

from collections.abc import Iterator

from fitkit.data.salts import NamedSalt
from fitkit.schema.notice import Notice

_STRONG_ACIDS = ("Cl", "Br", "I", "NO3", "ClO3", "ClO4", "SCN", "CNS", "BF4", "PF6")
_COMPLEXING_METALS = ("Zn", "Cd", "Hg", "Pb", "Sn")
_HALIDES = ("F", "Cl", "Br", "I")
_OTHERWISE = (
    "The curve may still serve to interpolate the data, but its parameters, E° and a γ± from φ are not physical."
)


def is_sulphuric_acid(salt: NamedSalt) -> bool:
    return salt.cation == "H" and salt.anion in ("SO4", "HSO4")


def association_notices(salt: NamedSalt) -> Iterator[Notice]:
    cure = _OTHERWISE
    if is_sulphuric_acid(salt):
        reason, cure = "much of its sulphate is HSO4⁻", "Use pitzer-bisulphate, which allows for that."
    elif salt.anion == "HSO4":
        reason = "part of its HSO4⁻ splits into H⁺ and SO4²⁻"
    elif (salt.cation == "H" and salt.anion not in _STRONG_ACIDS) or (salt.cation, salt.anion) == ("NH4", "OH"):
        reason = f"it is a weak {'acid' if salt.cation == 'H' else 'base'}, and much of it stays undissociated"
    elif salt.cation in _COMPLEXING_METALS and salt.anion in _HALIDES:
        reason = f"{salt.cation} forms complexes with halide ions"
    else:
        return
    cause = f"The model takes {salt.formula} as fully dissociated, but its ions associate: {reason}."
    yield Notice.of("ion-association", cause, cure, field="model")
