"""Finds the code page of a text that is not Unicode.

A table has too few letters for a general detector's statistics. So its units and the known words of headers decide,
and only then how ordinary its other characters are.
"""

import functools
import re
import unicodedata
from typing import NamedTuple

from fitkit.data import words
from fitkit.data.words import EAST_ASIAN

# Digits are the same in all of these. If several make equal sense, the first is taken.
_CODE_PAGES = ("cp1252", "utf-8", "cp1253", "mac_roman", "cp850", "cp437", "gbk", "cp932", "cp950", "cp949", "euc_jp")
# Each national standard puts its kana and its everyday characters in these ranges of codes.
_EVERYDAY = {
    "gbk": ("gb2312", ((0xB0A1, 0xD7FE),)),
    "cp932": ("cp932", ((0x829F, 0x8396), (0x889F, 0x9872))),
    "cp950": ("cp950", ((0xA440, 0xC67E),)),
    "cp949": ("euc_kr", ((0xB0A1, 0xC8FE),)),
    "euc_jp": ("euc_jp", ((0xA4A1, 0xA5F6),)),
}
_SIGNS = re.compile(
    r"℃|γ ?±|[µμ](?:F|mol|C|g|M|m\b)|(?<![^\x00-\x7f（])"
    r"(?:[°º] ?[CFK]\b|(?<=m)[²³]|(?<=[-^])[¹²³]|(?<![a-z])±|±(?![a-z])|[·×]"
    r"|\b[γφρθΦ]\b|\b[α-δ](?=-[A-Za-z])|\bÅ\b)(?![^\x00-\x7f）])"
)
_EAST_ASIAN_WORD = re.compile(f"[{EAST_ASIAN}]+")
_LATIN_WORD = re.compile(r"[A-Za-zÀ-ÖØ-öø-ÿ]+")
_HALF_WIDTH_KANA = re.compile(r"[\uff66-\uff9f]{2,}")
_VOICED_KANA = re.compile(r"[ｶ-ﾄ]ﾞ|[ﾊ-ﾎ][ﾞﾟ]")
_ORDINARY = re.compile(r"[（）［］，；：／－−、【】]|(?<=[\x00-\x7f])[\xa0–’“”](?=[\x00-\x7f])")
_SEARCHED, _SAMPLE = 200_000, 5_000


class GuessedPage(NamedTuple):
    page: str
    doubtful_word: str | None
    """A word that may be garbled, if nothing proves the code page right."""


def guess_code_page(content: bytes) -> GuessedPage:
    sample = _sample(content)
    texts = {page: sample.decode(page, "replace") for page in _CODE_PAGES}
    page = max(texts, key=lambda each: _sense(texts[each], each))
    text = texts[page]
    if _known_letters(text) and "\ufffd" not in text:
        return GuessedPage(page, None)
    odd = re.search(r"\w{0,20}[^\x00-\x7f\xa0°²³–]\w{0,20}", _ORDINARY.sub(" ", _SIGNS.sub("", text)))
    return GuessedPage(page, odd[0] if odd else None)


def _sample(content: bytes) -> bytes:
    """The first distinct cells that are not ASCII. No code page has these separators within a character."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 100, 0) if first else 0
    cells = dict.fromkeys(re.split(rb"[\r\n\t,;]", content[start : start + _SEARCHED]))
    return b"\n".join(cell for cell in cells if not cell.isascii())[:_SAMPLE]


def _sense(text: str, page: str) -> float:
    """A score of about 1 for each byte that makes an ordinary character, and more for a unit or a known word."""
    known = 4 * _known_letters(text) + 3 * len(_SIGNS.findall(text)) - 3 * text.count("\ufffd")
    if page == "utf-8":  # Bytes seldom form its characters by chance, so this is UTF-8 with a stray byte.
        return known + 2 * len(re.findall(r"[^\x00-\x7f\ufffd]", text))
    latin = sum(map(_accents, _LATIN_WORD.findall(text)))
    east_asian = sum(_everyday_bytes(word, page) for word in _EAST_ASIAN_WORD.findall(text))
    # Chinese read as Shift-JIS is a run of half-width kana too, so these count for less than Chinese does.
    kana = sum(map(len, _HALF_WIDTH_KANA.findall(text))) / 2 + 2 * len(_VOICED_KANA.findall(text))
    return known + latin + east_asian + kana + len(_ORDINARY.findall(text))


def _known_letters(text: str) -> int:
    """How many letters beyond ASCII are in words that headers are known to have."""
    lower = unicodedata.normalize("NFKC", text).lower()
    return sum(letters for word, letters in _telling_words().items() if word in lower)


@functools.cache
def _telling_words() -> dict[str, int]:
    found = (each for entry in words.every_entry() for each in re.findall(r"\w+", entry.lower()))
    telling = (each for each in found if len(each) > 4 or (len(each) > 1 and _EAST_ASIAN_WORD.fullmatch(each)))
    return {word: sum(not letter.isascii() for letter in word) for word in telling if not word.isascii()}


def _accents(word: str) -> int:
    """The accented letters of a word that looks European: it has few of them, and its capitals are in place."""
    accents = sum(not letter.isascii() for letter in word)
    in_place = word.islower() or word.istitle() or (word.isupper() and len(word) > 3)
    return accents if in_place and 2 * accents <= len(word) else 0


def _everyday_bytes(word: str, page: str) -> float:
    standard, ranges = _EVERYDAY[page]
    codes = [int.from_bytes(character.encode(standard, "ignore")) for character in word]
    everyday = sum(any(low <= code <= high for low, high in ranges) for code in codes)
    # A lone character may be only an accented letter and the plain one after it.
    if len(word) == 1 and codes[0] % 256 < 128:
        return everyday / 2
    # Half a point for the rarer ones, of which a real word has few.
    return 2 * everyday + (len(word) - everyday) / 2 * bool(everyday)
