"""Spells text in ASCII, for a console or a name that can hold nothing else."""

import unicodedata

_SPELLINGS = {
    **{
        "±": "+/-",
        "−": "-",
        "–": "-",
        "—": "-",
        "─": "-",
        "≈": "~",
        "≥": ">=",
        "≤": "<=",
        "×": "x",
        "÷": "/",
        "·": "*",
    },
    **{"√": "sqrt", "°": "deg", "Å": "Angstrom", "µ": "u", "λ": "lambda", "…": "...", "→": "->", "∞": "inf", "′": "'"},
    **{"⁻": "^-", "⁰": "0", "½": "1/2", "‘": "'", "’": "'", "“": '"', "”": '"'},
}


def _spelling(character: str) -> str:
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    words = unicodedata.name(character, "").split()
    if words[:1] == ["GREEK"] and words[2:3] == ["LETTER"]:
        return words[3].capitalize() if words[1] == "CAPITAL" else words[3].lower()
    simpler = "".join(each for each in unicodedata.normalize("NFKD", character) if not unicodedata.combining(each))
    return character.encode("ascii", "backslashreplace").decode() if simpler == character else in_ascii(simpler)


def in_ascii(text: str) -> str:
    """A character that has no spelling becomes its escape."""
    return "".join(character if character.isascii() else _spelling(character) for character in text)
