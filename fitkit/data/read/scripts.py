"""Spells superscripts and subscripts in plain text, so that a raised or lowered digit never joins a number."""

import re

_RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
_FOOTNOTE_ON_NUMBER = re.compile(r"\(?[a-z*†‡§](?:, ?[a-z]|\*)*\)?")
# On a symbol, most marks are part of the name, as in T* or the saturation pressure p^s.
_FOOTNOTE_ON_WORD = re.compile(r"\(?[a-d†‡§](?:, ?[a-d])*\)?")


def raised(before: str, script: str) -> str:
    """The text with a superscript added. A footnote's letter or dagger is no part of a value, and is left off."""
    script = script.strip()
    if re.fullmatch(r"[-+−–]? ?\d+|[-+−–]", script):
        return before + script.replace(" ", "").translate(_RAISED)
    if script == "°" or (script == "o" and not before[-1:].isalpha()):
        return before + "°"
    on_number = re.search(r"[\d)]\s?$", before[-2:]) and not before.endswith("10^")
    if not script or (_FOOTNOTE_ON_NUMBER if on_number else _FOOTNOTE_ON_WORD).fullmatch(script):
        return before
    if re.fullmatch(r"[a-z]{3,}\.?", script):  # A word, such as exp, qualifies a symbol as a subscript would.
        return f"{before}_{script}"
    return before + script if script in ("*", "′") else f"{before}^{script}"


def lowered(before: str, script: str) -> str:
    """The text with a subscript added: CO2 and γ±, but q_max."""
    script = script.strip()
    if before.endswith("log "):
        return f"{before[:-1]}{script} "
    joins = (script.isdigit() or script == "±") and (before[-1:].isalpha() or re.search(r"[A-Z]\d?\)$", before[-3:]))
    return before + script if joins or not script else f"{before}_{script}"
