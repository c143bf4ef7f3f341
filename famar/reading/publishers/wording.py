"""Words → the cues in them, such as `gdp`, `real` or `growth`. The phrases are in words.toml."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from importlib.resources import files
from itertools import product
from typing import NamedTuple

Cues = frozenset[str]

NO_CUES: Cues = frozenset()
UNKNOWN = "unknown"  # some words are not known
UNCLEAR = "unclear"  # such words stand right beside GDP, as in `ca_gdp`

_LONGEST_TEXT = 400
_SIGNS = {"%": " percent ", "$": " dollars ", "€": " euros ", "£": " pounds ", "Δ": " delta "}
_HUNDRED = re.compile(r"= ?100\b")
_OF_A_YEAR = re.compile(  # as in "at 2011-12 prices"
    r"\b(?:19|20)\d\d(?:[-/]\d\d)? (?=(?:market )?prices|reference levels|us ?\$|usd|dollars)", re.I
)
_HUMP = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=GDP)(?=[A-Z][a-z])")  # RealGDP, but not YoY
_WORD = re.compile(r"[a-z0-9]+|[,;:()\[\]|]| - ")
_YEAR = re.compile(r"(19|20)\d\d")
_FUSED_GDP = re.compile(r"(g|d(?=l))?(log|ln|l)?(real|r|nom|n)?gdp([a-z]*)\d*")
_PREFIXES = {"g": "growth", "l": "log", "r": "real", "n": "nominal"}


class _Phrases(NamedTuple):
    cues: dict[tuple[str, ...], Cues]
    longest: dict[str, int]  # by first word
    fillers: frozenset[str]


@cache
def _phrases() -> _Phrases:
    data = tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8"))
    cues: dict[tuple[str, ...], Cues] = {}
    longest: dict[str, int] = {}
    for names, phrases in data["cues"].items():
        for phrase in phrases.split(","):
            for words in product(*(word.split("/") for word in phrase.split())):
                cues[words] = cues.get(words, frozenset()) | frozenset(names.split())
                longest[words[0]] = max(longest.get(words[0], 0), len(words))
    return _Phrases(cues, longest, frozenset(data["fillers"].replace(",", " ").split()))


def _words(text: str) -> list[str]:
    """Plain words, and the marks that part clauses."""
    text = _HUNDRED.sub(" hundred ", _HUMP.sub(" ", text[:_LONGEST_TEXT]))
    if "current" not in text.lower():
        text = _OF_A_YEAR.sub("constant ", text)
    for sign, word in _SIGNS.items():
        text = text.replace(sign, word)
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text.replace("–", "-"))
        text = "".join(c for c in letters if not unicodedata.combining(c))
    fillers, words = _phrases().fillers, []
    for word in _WORD.findall(text.lower()):
        if "gdp" in word and (fused := _FUSED_GDP.fullmatch(word)):
            *prefixes, rest = fused.groups()
            words += [_PREFIXES.get(prefix, prefix) for prefix in prefixes if prefix]
            words += ["gdp", rest] if rest else ["gdp"]
        elif word not in fillers and not _YEAR.fullmatch(word):
            words.append(word)
    return words


@lru_cache(maxsize=65_536)
def cues_in(text: str) -> Cues:
    phrases, words = _phrases(), _words(text)
    found: set[str] = set()
    names_gdp = is_odd = is_place = False  # of the clause
    start = 0
    while start < len(words):
        word = words[start]
        length = phrases.longest.get(word, 0)
        while length and tuple(words[start : start + length]) not in phrases.cues:
            length -= 1
        if length:
            phrase = tuple(words[start : start + length])
            found |= phrases.cues[phrase]
            if "gdp" in phrase or "gdp" in phrases.cues[phrase]:
                found.add("gdp")
                names_gdp = True
        elif not word[0].isalnum():
            # After a colon comes a part of GDP, such as an industry, as often as a unit.
            names_gdp, is_odd, is_place = names_gdp and word == ":", False, False
        elif word == "for":  # Real GDP for Germany
            is_place = names_gdp
        else:
            found.add(UNKNOWN)
            is_odd = is_odd or not is_place
        if names_gdp and is_odd:
            found.add(UNCLEAR)
        start += length or 1
    return frozenset(found)
