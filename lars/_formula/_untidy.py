"""Checks for columns that a file has left untidy, or of the wrong type."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from lars._formula._messages import listing, warn_briefly
from lars._formula._model import Model
from lars._formula._nodes import Column, RCall
from lars._formula._survey import Survey

_ROW_NAMES = "Unnamed: 0"
_INVISIBLE = re.compile(r"[\s\x00-\x1f\u00ad\u200b-\u200f\u2060\ufeff]")
_NUMBER = re.compile(
    r"\(?[-+\u2212<>]?[$€£]? ?-?[.,]?\d+(?:[.,' \u00a0\u202f]\d+)*\.?(?:[eE][-+]?\d+)? ?[%$€£]?\)?"
    r"|\d+[.,]\d+-"
)
_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE = re.compile(
    rf"(?:\d{{4}}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2\d{{4}}|\d\d?/\d\d?/\d\d"
    rf"|\d\d?[- ]{_MONTH}[- ]\d{{2,4}}|{_MONTH} \d\d?,? \d{{4}})(?:[ T]\d\d?:.*)?",
    re.IGNORECASE,
)
_BLANKS = {"", ".", "..", "-", "--", "?", "na", "n/a", "n.a.", "nan", "null", "none", "missing"}
_BLANKS |= {"inf", "-inf", "#n/a", "#div/0!", "#value!", "#null!"}
# Text is taken for numbers or dates when this share of its distinct values, blanks aside, look so.
_MATCHING_SHARE = 0.8
# Past this many levels, a column with two rows or fewer to a level is taken for an identifier.
_FEW_LEVELS = 20


def warn_of_data(model: Model, survey: Survey, levels: Mapping[int, Sequence[str]]) -> None:
    """Point out what R would fit in silence, but the analyst is unlikely to have meant."""
    for label, rows in survey.undefined.items():
        warn_briefly(f"{label} is undefined in {rows}. Such rows are dropped.")
    for variable, labels in levels.items():
        node, label = model.recipe.variables[variable], model.recipe.labels[variable]
        if isinstance(node, Column) and survey.kinds.get(node.name) == "text":
            _warn_of_dates(label, labels)
        if not (isinstance(node, RCall) and {"levels", "labels"} & node.keywords.keys()):
            _warn_of_spellings(label, labels)
    swept = model.only_in_dot - model.recipe.unused
    if any(model.recipe.labels[variable] == f"`{_ROW_NAMES}`" for variable in swept):
        warn_briefly(
            f"'.' includes {_ROW_NAMES!r}, which is how pandas reads a file's row names. Pass "
            "index_col=0 to pandas.read_csv, or name the column in the formula to keep it."
        )


def _warn_of_spellings(name: str, levels: Iterable[str]) -> None:
    """Warn of levels that are blank, or that look like spellings of one level."""
    spellings = _by_spelling(levels)
    keep = "To keep them as they are, list them in factor(..., levels = )."
    if blanks := spellings.pop("", None):
        warn_briefly(
            f"{name} has blank values ({listing(blanks)}), which are fitted as a level. If they "
            f"are missing, replace them with NaN. {keep}"
        )
    if shown := _clashes(spellings):
        warn_briefly(
            f"{name} has levels that differ only in case, spacing, a final stop or Unicode form: "
            f"{shown}. Each is fitted as a level of its own. If they are the same, recode them, "
            f"as with .str.strip().str.lower() or .replace(). {keep}"
        )


def warn_of_fold_labels(labels: Iterable[str]) -> None:
    """Warn of labels that would put one group of rows in two folds."""
    if shown := _clashes(_by_spelling(labels)):
        warn_briefly(
            "folds has labels that differ only in case, spacing, a final stop or Unicode form: "
            f"{shown}. Each is a fold of its own. If they are the same, recode them, as with "
            ".str.strip().str.lower(). To keep them apart, number the folds."
        )


def _by_spelling(labels: Iterable[str]) -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for label in labels:
        spellings[_tidied(label)].append(label)
    return spellings


def _clashes(spellings: Mapping[str, list[str]]) -> str:
    clashes = [alike for alike in spellings.values() if len(alike) > 1]
    return "; ".join(map(_spelt_out, clashes[:3])) + ("; ..." if clashes[3:] else "")


def _tidied(label: str) -> str:
    folded = unicodedata.normalize("NFKC", label).casefold()
    return _INVISIBLE.sub("", folded).rstrip(".")


def _spelt_out(labels: list[str]) -> str:
    """List labels, with escapes if some would look the same on the screen."""
    distinct = {unicodedata.normalize("NFC", label) for label in labels}
    return listing(labels, repr if len(distinct) == len(labels) else ascii)


def refuse_numbers_as_text(name: str, labels: Collection[str]) -> None:
    """Refuse a text column whose values are really numbers."""
    if _look_like(_NUMBER, labels) and not _look_like(_DATE, labels):
        example = min(labels, key=lambda label: (_is_float(label), label))
        raise ValueError(
            f"Column {name} is text that looks like numbers, with values such as {example!r}. "
            "Convert it to numbers (see decimal=, thousands= and na_values= in pandas.read_csv), "
            f"or write factor({name}) if the values are categories."
        )


def _warn_of_dates(name: str, labels: Collection[str]) -> None:
    if _look_like(_DATE, labels):
        warn_briefly(
            f"Column {name} is text that looks like dates, such as {max(labels)!r}, and each gets "
            "a column of its own. For a trend, convert it with pandas.to_datetime. To keep it as "
            f"it is, write factor({name})."
        )


def _look_like(pattern: re.Pattern[str], labels: Collection[str]) -> bool:
    filled = [label for label in labels if label.strip().casefold() not in _BLANKS]
    matches = sum(pattern.fullmatch(label.strip()) is not None for label in filled)
    return matches > 0 and matches >= _MATCHING_SHARE * len(filled)


def _is_float(label: str) -> bool:
    return re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", label) is not None


def refuse_identifier(name: str, labels: Collection[str], n_rows: int) -> None:
    """Refuse a text column that has nearly a level for each row."""
    n_levels = len(labels)
    if 2 < n_levels == n_rows or (n_levels > _FEW_LEVELS and 2 * n_levels >= n_rows):
        raise ValueError(
            f"Column {name} looks like an identifier: it has {n_levels:,} different values, such "
            f"as {min(labels)!r}, in {n_rows:,} rows. Leave it out with '. - {name}', or write "
            f"'. - {name} + factor({name})' to give each value a column."
        )
