"""Turns the LaTeX of one cell into the plain text that it prints."""

import re
import unicodedata

from fitkit.data.read.scripts import lowered, raised

TOKEN = re.compile(r"\\[A-Za-z]+\*?|\\.|[^\\]|\\", re.DOTALL)
_DEEPEST = 20

_GREEK_NAMES = (
    *("alpha", "beta", "gamma", "delta", "epsilon", "zeta", "eta", "theta", "iota", "kappa", "lambda", "mu", "nu"),
    *("xi", "pi", "rho", "sigma", "tau", "upsilon", "phi", "chi", "psi", "omega"),
)
_GREEK = {
    prefix + spelt: unicodedata.lookup(f"GREEK {case} LETTER {name.replace('lambda', 'lamda')}")
    for name in _GREEK_NAMES
    for case, spelt in (("SMALL", name), ("CAPITAL", name.title()))
    for prefix in ("", "var", "up", "text")
}
_SIGNS = {
    **dict.fromkeys(("pm", "textpm"), "±"),
    **dict.fromkeys(("times", "texttimes"), "×"),
    **dict.fromkeys(("cdot", "textperiodcentered"), "·"),
    **dict.fromkeys(("circ", "degree", "textdegree"), "°"),
    **dict.fromkeys(("celsius", "degreeCelsius", "textcelsius"), "°C"),
    **dict.fromkeys(("dots", "ldots", "cdots"), "…"),
    **dict.fromkeys(("textminus", "textendash"), "−"),
    **dict.fromkeys(("quad", "qquad", "enspace", "thinspace", "newline", "linebreak", "par", *",;: \\\n"), " "),
    **{name: f"{name} " for name in ("ln", "log", "lg", "exp")},
    **{sign: sign for sign in "%&#_${}"},
    **{"textemdash": "—", "AA": "Å", "angstrom": "Å", "percent": "%", "ast": "*", "star": "*", "dagger": "†"},
    **{"dag": "†", "ddagger": "‡", "infty": "∞", "approx": "≈", "sim": "~", "lbrack": "[", "rbrack": "]", "ell": "L"},
    **{"le": "≤", "leq": "≤", "ge": "≥", "geq": "≥", "textless": "<", "textgreater": ">", "prime": "′", "slash": "/"},
}
_SILENT = {
    *("bf", "it", "rm", "sf", "tt", "em", "bfseries", "itshape", "rmfamily", "sffamily", "boldmath", "normalfont"),
    *("tiny", "scriptsize", "footnotesize", "small", "normalsize", "large", "Large", "displaystyle", "textstyle"),
    *("centering", "raggedright", "raggedleft", "arraybackslash", "hfill", "strut", "bigstrut", "relax", "protect"),
    *("left", "right", "big", "Big", "bigl", "bigr", "xspace", "footnotemark", *"!/-()"),
}
# Each of these prints its last argument, after so many that print nothing.
_WRAPPERS = {
    **dict.fromkeys(("text", "textbf", "textit", "textrm", "textsf", "texttt", "textsc", "textnormal", "textup"), 0),
    **dict.fromkeys(("mathrm", "mathbf", "mathit", "mathsf", "mathnormal", "boldsymbol", "bm", "operatorname"), 0),
    **dict.fromkeys(("emph", "underline", "mbox", "hbox", "makebox", "ensuremath", "textsl", "caption"), 0),
    **dict.fromkeys(("makecell", "thead", "shortstack", "num", "tablenum", "numprint"), 0),
    **dict.fromkeys(("textcolor", "colorbox", "parbox", "raisebox", "rotatebox"), 1),
    **dict.fromkeys(("multicolumn", "multirow"), 2),
}
# Each of these prints nothing of the table, and takes so many arguments.
_DROPPED = {
    **dict.fromkeys(("phantom", "hphantom", "vphantom", "hspace", "vspace", "color", "cellcolor", "rowcolor"), 1),
    **dict.fromkeys(("label", "tnote", "footnote", "tablefootnote", "tablenotemark", "end"), 1),
    **dict.fromkeys(("rule", "begin"), 2),
}
_PREFIXES = {"giga": "G", "mega": "M", "kilo": "k", "hecto": "h", "deci": "d", "centi": "c", "milli": "m"} | {
    "micro": "µ",
    "nano": "n",
    "pico": "p",
}
_SI_UNITS = {
    **{"metre": "m", "meter": "m", "gram": "g", "kilogram": "kg", "mole": "mol", "kelvin": "K", "second": "s"},
    **{"litre": "L", "liter": "L", "pascal": "Pa", "volt": "V", "farad": "F", "coulomb": "C", "newton": "N"},
    **{"hertz": "Hz", "joule": "J", "molar": "M", "Molar": "M", "atmosphere": "atm", "ohm": "ohm", "minute": "min"},
}
_POWERS_BEFORE, _POWERS_AFTER = {"square": 2, "cubic": 3}, {"squared": 2, "cubed": 3}


def plain_tex(text: str, before: str = "") -> str:
    """A command that is not known stays as it is written, so that a number in it is refused and not misread."""
    return " ".join(_Printer(text, 0).printed(before).split())


def group_end(tokens: list[str], start: int, closing: str = "}") -> int:
    """The position of the token that closes the group that opens at `start`, or the end if none does."""
    depth = 0
    for position in range(start, len(tokens)):
        depth += (tokens[position] == "{") - (tokens[position] == "}")
        if depth == 0 and tokens[position] == closing:
            return position
    return len(tokens)


class Arguments:
    """Takes the arguments of commands from a list of tokens."""

    def __init__(self, text: str) -> None:
        self.tokens: list[str] = TOKEN.findall(text)
        self.position = 0

    def peek(self) -> str:
        return self.tokens[self.position] if self.position < len(self.tokens) else ""

    def take(self) -> str:
        token, self.position = self.peek(), self.position + 1
        return token

    def skip_spaces(self) -> None:
        while self.peek().isspace():
            self.position += 1

    def skip_options(self) -> None:
        self.skip_spaces()
        while self.peek() == "[":
            self.position = group_end(self.tokens, self.position, "]") + 1

    def argument(self) -> str:
        self.skip_spaces()
        if self.peek() != "{":
            return self.take()
        start, end = self.position + 1, group_end(self.tokens, self.position)
        self.position = end + 1
        return "".join(self.tokens[start:end])

    def arguments(self, count: int) -> list[str]:
        """Take so many arguments, and pass over the options in square brackets before each."""
        found = []
        for _ in range(count):
            self.skip_options()
            found.append(self.argument())
        return found


class _Printer(Arguments):
    def __init__(self, text: str, depth: int) -> None:
        super().__init__(text)
        self.depth = depth

    def inner(self, text: str) -> str:
        return _Printer(text, self.depth + 1).printed() if self.depth < _DEEPEST else text

    def printed(self, text: str = "") -> str:
        while token := self.take():
            if token in ("^", r"\textsuperscript"):
                text = raised(text, self.inner(self.argument()))
            elif token in ("_", r"\textsubscript"):
                text = lowered(text, self.inner(self.argument()))
            elif token.startswith("\\"):
                text += self.command(token)
            elif token not in "{}$":
                text += " " if token == "~" else token
        return re.sub(r"(?<![-\w])--(?=\s?[\d.])", "−", text)

    def command(self, token: str) -> str:
        name = token[1:].rstrip("*")
        if name in _WRAPPERS:
            return self.inner(self.arguments(_WRAPPERS[name] + 1)[-1])
        if name in _DROPPED:
            self.arguments(_DROPPED[name])
            return ""
        if name in ("si", "unit"):
            return self.unit(*self.arguments(1))
        if name in ("SI", "qty"):
            number, unit = self.arguments(2)
            return f"{self.inner(number)} {self.unit(unit)}".strip()
        if name in ("ce", "ch"):
            return self.inner(*self.arguments(1))
        if name in ("frac", "dfrac", "tfrac", "nicefrac", "sfrac"):
            over, under = (self.inner(part).strip() for part in self.arguments(2))
            return f"{over}/({under})" if re.search("[ /·]", under) else f"{over}/{under}"
        if name == "sqrt":
            return "√" + self.inner(self.argument())
        if name in ("cite", "citep", "citet", "ref"):
            return f"[{self.arguments(1)[0]}]"
        if name in ("mu", "upmu", "textmu", "micro", "circ", "degree", "textdegree"):
            self.skip_spaces()  # It starts a unit.
            return _SIGNS.get(name, "µ")
        return "" if name in _SILENT else _GREEK.get(name) or _SIGNS.get(name) or token

    def unit(self, text: str) -> str:
        """Spell a unit of siunitx, such as `\\cubic\\centi\\metre\\per\\mole`, as `cm³ mol⁻¹`."""
        if not re.fullmatch(r"(?:\s*\\[A-Za-z]+(?![A-Za-z])(?:\{-?\d\})?)+\s*", text):
            spelt = re.sub(r"\\([A-Za-z]+) *", lambda match: _symbol(match[1]) or match[0], text)
            return self.inner(spelt.replace(".", " "))
        factors: list[tuple[str, int]] = []
        prefix, power = "", 1
        for name, number in re.findall(r"\\([A-Za-z]+)(?:\{(-?\d)\})?", text):
            if name in _PREFIXES:
                prefix += _PREFIXES[name]
            elif name == "per":
                power = -power
            elif name in _POWERS_BEFORE or name == "raiseto":
                power *= _POWERS_BEFORE.get(name) or int(number or 1)
            elif factors and (name in _POWERS_AFTER or name == "tothe"):
                factors[-1] = (factors[-1][0], factors[-1][1] * (_POWERS_AFTER.get(name) or int(number or 1)))
            else:
                # Its other commands, such as \kPa and \bar, are named as the unit is written.
                factors.append((prefix + (_symbol(name) or name), power))
                prefix, power = "", 1
        if len(factors) == 2 and factors[0][1] > 0 > factors[1][1]:
            return f"{_to_power(*factors[0])}/{_to_power(factors[1][0], -factors[1][1])}"
        return " ".join(_to_power(*factor) for factor in factors)


def _symbol(name: str) -> str | None:
    return "/" if name == "per" else _PREFIXES.get(name) or _SI_UNITS.get(name) or _SIGNS.get(name)


def _to_power(symbol: str, power: int) -> str:
    return symbol if power == 1 else raised(symbol, str(power))
