"""The forms of text that show a factor to be something else, misread from a file."""

import re
import unicodedata
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from lars._formula._levels import not_numbers

# Takes a factor's sorted levels, and returns those to quote if the factor has the form.
Finder = Callable[[Sequence[str]], list[str]]

# A column has a form when this share of its distinct values, placeholders aside, have it.
_MATCHING_SHARE = 0.8
# With fewer levels, such as the doses "10 mg" and "20 mg", a factor is likely to be meant.
_MANY_LEVELS = 7
# Of more levels than this, an even sample is read.
_ENOUGH_LEVELS = 1000

_NUMBER = (
    r"\(?[-+\u2212\u2013<>\u2264\u2265~]? ?[$€£¥₹]? ?-?[.,]?\d+(?:[.,'\u2019 \u00a0\u202f]\d+)*\.?"
    r"(?:e[-+]?\d+)?\s?[%$€£]?\)?|\d+[.,]\d+-"
)
# An ordinal has no unit, and nor has a code such as 12B.
_UNIT = r"(?!(?:st|nd|rd|th)$)(?:\s?°\s?[cf]?|\s[^\W\d]|[^\W\d]{2}|(?-i:[ghklmsKLM]))[^\s\d]*[23]?"
_WITH_UNIT = rf"(?:{_NUMBER})(?:{_UNIT})?|(?:usd|eur|gbp|chf|rs\.?|[a-z]{{1,2}}\$)\s?(?:{_NUMBER})"
_CLASS = r"\d+(?:\+|[a-z]|\s?(?:-|\u2013|to)\s?\d+| (?:or|and) \w+)|(?:over|under|\w+ than) \d+"
_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)\.?"
)
_YEAR, _MONTH_NUMBER = r"(?:1[89]|20)\d\d", r"(?:0?[1-9]|1[0-2])"
_DATE = (
    rf"(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{{4}}|\d\d?/\d\d?/\d\d"
    rf"|\d\d?[- ]?{_MONTH}[- ]?\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})(?:[ T:]\d\d?:.*)?"
)
_PERIOD = (
    rf"{_YEAR}(?:[-/m]{_MONTH_NUMBER}|[- ]?(?:q[1-4]|w\d\d?|{_MONTH}))"
    rf"|(?:{_MONTH_NUMBER}[-/]|q[1-4][-/ ]?){_YEAR}"
    rf"|{_MONTH}[-/ ']{{0,2}}(?:\d\d|{_YEAR})|\d\d?-{_MONTH}"
)
_CLOCK = r"[0-2]?\d:[0-5]\d(?::[0-5]\d(?:\.\d+)?)?(?: ?[ap]m)?"
# What spreadsheets, databases and typists leave in a cell that has no value.
_ERROR = r"#[\w/¡¿]+[!?]|#n/?[adv]|##+|err:\d+"
_PLACEHOLDER = rf"[-\u2013\u2014\u2212?.]*|{_ERROR}|n/a|n\.a\.?|(?-i:nan|NaN|NULL|\\N)"
# Among numbers these stand for a gap too, but among words they may be real levels.
_GAP = rf"{_PLACEHOLDER}|na|nan|null|none|missing|-?inf"


def _test(pattern: str) -> Callable[[str], bool]:
    compiled = re.compile(pattern, re.IGNORECASE)
    return lambda level: compiled.fullmatch(level.strip()) is not None


_is_number, _is_class = _test(_NUMBER), _test(_CLASS)
_is_placeholder, _is_gap = _test(_PLACEHOLDER), _test(_GAP)
_is_plus, _is_minus = _test(r"\++"), _test(r"[-\u2013\u2212]+")


def _filled(levels: Sequence[str]) -> list[str]:
    return [level for level in levels[:: len(levels) // _ENOUGH_LEVELS + 1] if not _is_gap(level)]


def _mostly(pattern: str, least: int = 1) -> Finder:
    """Find a form that at least `least` levels have, and nearly all."""
    has_form = _test(pattern)

    def find(levels: Sequence[str]) -> list[str]:
        filled = _filled(levels)
        found = list(filter(has_form, filled))
        return found[-1:] if len(found) >= max(least, _MATCHING_SHARE * len(filled)) else []

    return find


_mostly_numbers, _mostly_periods = _mostly(_NUMBER), _mostly(_PERIOD, least=3)


def _numbers(levels: Sequence[str]) -> list[str]:
    return (not_numbers(levels) or list(levels))[:1] if _mostly_numbers(levels) else []


def _periods(levels: Sequence[str]) -> list[str]:
    """Find months, quarters and weeks. The seasons 2009-10 and 2010-11 only look like months."""
    pairs = (re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", level) for level in levels)
    are_seasons = all(pair and int(pair[2]) == int(pair[1]) + 1 for pair in pairs)
    return [] if are_seasons else _mostly_periods(levels)


def _words_among_numbers(levels: Sequence[str]) -> list[str]:
    """Find a few numbers with no more words. A class such as 3+ is not a stray word."""
    filled = _filled(levels)
    others = [level for level in filled if not _is_number(level)]
    is_numeric = len(filled) - len(others) >= max(2, len(others))
    return [level for level in others if is_numeric and not _is_class(level)]


def placeholders(levels: Sequence[str]) -> list[str]:
    """Find marks of a missing value. A minus is none beside a plus, nor is NA unless padded."""
    if any(map(_is_plus, levels)):
        levels = [level for level in levels if not _is_minus(level)]
    return [
        level
        for level in levels
        if _is_placeholder(level) or not tidied(level) or level != level.strip() == "NA"
    ]


_INVISIBLE = re.compile(r"[\s\x00-\x1f\u00ad\u200b-\u200f\u2060\ufeff]")


def tidied(label: str) -> str:
    """Return a label without its case, spacing, final stops and Unicode form."""
    folded = unicodedata.normalize("NFKC", label).casefold()
    return _INVISIBLE.sub("", folded).rstrip(".")


class Form(NamedTuple):
    find: Finder
    looks_like: str
    remedy: str
    is_refused: bool = False


_TREND = "For a trend, convert it with pandas.to_datetime"
# A column has the first of these forms that fits it.
_FORMS = (
    Form(_mostly(_DATE), "dates", _TREND),
    Form(_periods, "dates", _TREND),
    Form(_mostly(_CLOCK, _MANY_LEVELS), "times", _TREND),
    Form(
        _numbers,
        "numbers",
        "Convert it to numbers (see decimal=, thousands= and na_values= in pandas.read_csv)",
        is_refused=True,
    ),
    Form(
        _mostly(_WITH_UNIT, _MANY_LEVELS),
        "numbers with units",
        "For a slope, remove the units and convert it with pandas.to_numeric",
    ),
    Form(
        _words_among_numbers,
        "numbers with stray words",
        "If those are missing values, list them in na_values= of pandas.read_csv",
    ),
)


class Suspicion(NamedTuple):
    form: Form
    examples: list[str]


def suspect(levels: Collection[str]) -> Suspicion | None:
    """Return what a column of text really seems to hold, if that is not categories."""
    in_order = sorted(levels)
    found = (Suspicion(form, form.find(in_order)) for form in _FORMS)
    return next((suspicion for suspicion in found if suspicion.examples), None)
