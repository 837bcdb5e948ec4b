"""Any text as LaTeX that prints it, and runs nothing."""

import unicodedata

_GREEK = {
    **{"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "η": "eta", "θ": "theta"},
    **{"κ": "kappa", "λ": "lambda", "µ": "mu", "μ": "mu", "ν": "nu", "π": "pi", "ρ": "rho", "σ": "sigma"},
    **{"τ": "tau", "φ": "phi", "ϕ": "phi", "χ": "chi", "ω": "omega", "Γ": "Gamma", "Δ": "Delta", "Ω": "Omega"},
}
_LETTERS = {"ø": "o", "Ø": "O", "ł": "l", "Ł": "L", "ß": "ss", "æ": "ae", "Æ": "AE", "œ": "oe", "ı": "i"}
_SPELLINGS = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "[": "{[}"},
    **{"±": r"$\pm$", "Å": r"\AA{}", "·": r"$\cdot$", "°": r"$^\circ$", "<": "$<$", ">": "$>$", "−": "$-$"},
    **{"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "⁻": "$^-$", "⁺": "$^+$"},
    **{raised: f"$^{digit}$" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{lowered: f"$_{digit}$" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{letter: rf"$\{name}$" for letter, name in _GREEK.items()},
    **{letter: rf"{{\{name}}}" for letter, name in _LETTERS.items()},
}
_ACCENTS = {
    **{"GRAVE ACCENT": "`", "ACUTE ACCENT": "'", "CIRCUMFLEX ACCENT": "^", "TILDE": "~", "DIAERESIS": '"'},
    **{"MACRON": "=", "DOT ABOVE": ".", "BREVE": "u ", "RING ABOVE": "r ", "DOUBLE ACUTE ACCENT": "H "},
    **{"CARON": "v ", "CEDILLA": "c "},
}


def in_latex(character: str) -> str:
    """A letter that plain LaTeX has no name for, such as a Chinese one, stays as it is."""
    if character in _SPELLINGS:
        return _SPELLINGS[character]
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1:
        accent = _ACCENTS.get(unicodedata.name(marks[0]).removeprefix("COMBINING "))
        return f"{{\\{accent}{letter}}}" if accent else character
    return character
