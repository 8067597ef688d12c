"""Checks for columns that a file has left untidy, or of the wrong type."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from lars._formula._facts import Key
from lars._formula._levels import not_numbers
from lars._formula._messages import listing, warn_briefly
from lars._formula.checks._forms import Suspicion, placeholders, suspect, tidied
from lars._formula.evaluate._model import Model
from lars._formula.evaluate._survey import Survey
from lars._formula.parse._nodes import Bound, BoundCall, Column, RCall

# What pandas and polars call a column whose header is blank, or repeats another.
_UNNAMED = re.compile(r"(?:Unnamed: \d+(?:\.\d+)?)?")
_REPEAT = re.compile(r"(.+)(?:\.1|_duplicated_0)", re.DOTALL)
_GIVE_CODES = ("as.numeric", "as.double", "as.integer")
_UNLABEL = "For the numbers, pass convert_categoricals=False to read_stata or read_spss"
# Past this many levels, a column with two rows or fewer to a level is taken for an identifier.
_FEW_LEVELS = 20


def warn_of_data(
    model: Model, survey: Survey, levels: Mapping[int, Sequence[str]], facts: Mapping[Key, Any]
) -> None:
    """Point out what R would fit in silence, but the analyst is unlikely to have meant."""
    for label, rows in survey.undefined.items():
        warn_briefly(f"{label} is undefined in {rows}. Such rows are dropped.")
    for variable, labels in levels.items():
        node, label = model.recipe.variables[variable], model.recipe.labels[variable]
        if isinstance(node, Column) and (suspicion := _suspicion_of(node, labels, survey)):
            warn_briefly(_misread(node, label, suspicion, survey))
        if not (isinstance(node, RCall) and {"levels", "labels"} & node.keywords.keys()):
            _warn_of_spellings(label, labels)
    for node in model.recipe.variables if survey.partly_labelled else ():
        _warn_of_codes(node, survey, facts)
    _warn_of_headers(model)


def _warn_of_headers(model: Model) -> None:
    """Warn of columns that `.` sweeps in, and that had no name of their own in the file."""
    nodes = (model.recipe.variables[v] for v in sorted(model.only_in_dot - model.recipe.unused))
    swept = [node.name for node in nodes if isinstance(node, Column)]
    if unnamed := list(filter(_UNNAMED.fullmatch, swept)):
        warn_briefly(
            f"'.' includes {listing(unnamed)}, which had a blank header, as a file's row names do. "
            "Pass index_col=0 to pandas.read_csv, or name the column in the formula to keep it."
        )
    repeats = list(filter(None, map(_REPEAT.fullmatch, swept)))
    known = set(model.recipe.source_columns if repeats else ())
    if repeats := [found for found in repeats if found[1] in known]:
        warn_briefly(
            f"'.' includes {listing([found[0] for found in repeats])}, which is how a file is read "
            f"if its header repeats {listing([found[1] for found in repeats])}. Drop or rename "
            "such a column, or name it in the formula to keep it."
        )


def _warn_of_spellings(name: str, levels: Sequence[str]) -> None:
    """Warn of levels that stand for no value, or that look like spellings of one level."""
    keep = "To keep them as they are, list them in factor(..., levels = )."
    if blanks := placeholders(levels):
        warn_briefly(
            f"{name} has blank values or placeholders ({listing(blanks)}), which are fitted as "
            f"levels. If they are missing, replace them with NaN. {keep}"
        )
    if shown := near_copies(levels):
        warn_briefly(
            f"{name} has levels that differ only in case, spacing, a final stop or Unicode form: "
            f"{shown}. Each is fitted as a level of its own. If they are the same, recode them, "
            f"as with .str.strip().str.lower() or .replace(). {keep}"
        )


def warn_of_row_labels(labels: Iterable[str], what: str) -> None:
    """Warn of labels that would split one group of rows in two."""
    if shown := _clashes(_by_spelling(labels)):
        warn_briefly(
            f"{what} has labels that differ only in case, spacing, a final stop or Unicode form: "
            f"{shown}. Each is a label of its own. If they are the same, recode them, as with "
            ".str.strip().str.lower(). To keep them apart, number them."
        )


def near_copies(levels: Iterable[str]) -> str:
    """List the levels that differ only in case, spacing, a final stop or Unicode form."""
    return _clashes(_by_spelling(filter(tidied, levels)))


def _by_spelling(labels: Iterable[str]) -> dict[str, list[str]]:
    spellings = defaultdict(list)
    for label in labels:
        spellings[tidied(label)].append(label)
    return spellings


def _clashes(spellings: Mapping[str, list[str]]) -> str:
    clashes = [alike for alike in spellings.values() if len(alike) > 1]
    return "; ".join(map(_spelt_out, clashes[:3])) + ("; ..." if clashes[3:] else "")


def _spelt_out(labels: list[str]) -> str:
    """List labels, with escapes if some would look the same on the screen."""
    distinct = {unicodedata.normalize("NFC", label) for label in labels}
    return listing(labels, repr if len(distinct) == len(labels) else ascii)


def refuse_misread(column: Column, name: str, labels: Collection[str], survey: Survey) -> None:
    """Refuse a column that would be a factor, but whose values are really numbers."""
    if (suspicion := _suspicion_of(column, labels, survey)) and suspicion.form.is_refused:
        raise ValueError(_misread(column, name, suspicion, survey))


def _suspicion_of(column: Column, labels: Collection[str], survey: Survey) -> Suspicion | None:
    """A categorical is taken to be meant, unless a reader has made it of numbers and labels."""
    is_open = survey.kinds.get(column.name) == "text" or column.name in survey.partly_labelled
    return suspect(labels) if is_open else None


def _misread(column: Column, name: str, suspicion: Suspicion, survey: Survey) -> str:
    form, examples = suspicion
    kind, remedy = "text", form.remedy
    if column.name in survey.partly_labelled:
        kind, remedy = "a categorical", _UNLABEL
    return (
        f"Column {name} is {kind} that looks like {form.looks_like}, with values such as "
        f"{listing(examples)}. As a factor, it gets a column for each value. {remedy}, or write "
        f"factor({name}) if the values are categories."
    )


def _warn_of_codes(node: Bound, survey: Survey, facts: Mapping[Key, Any]) -> None:
    """Warn where the codes of a partly labelled column stand in for numbers that differ."""
    if not isinstance(node, BoundCall):
        return
    for argument in node.arguments.values():
        _warn_of_codes(argument, survey, facts)
        name = argument.name if isinstance(argument, Column) else None
        if node.function in _GIVE_CODES and name in survey.partly_labelled:
            levels = facts[name, "categories"][0]
            words = set(not_numbers(levels))
            if any(level != str(k) and level not in words for k, level in enumerate(levels, 1)):
                warn_briefly(
                    f"{node.label} gives the codes 1, 2, 3, ... of a categorical, and not its "
                    f"numbers {listing(levels, str)}. {_UNLABEL}."
                )


def refuse_identifier(name: str, labels: Collection[str], n_rows: int) -> None:
    """Refuse a text column that has nearly a level for each row."""
    n_levels = len(labels)
    if 2 < n_levels == n_rows or (n_levels > _FEW_LEVELS and 2 * n_levels >= n_rows):
        suspicion = suspect(labels)
        cause = (
            f" It may be {suspicion.form.looks_like}. {suspicion.form.remedy}." if suspicion else ""
        )
        raise ValueError(
            f"Column {name} looks like an identifier: it has {n_levels:,} different values, such "
            f"as {min(labels)!r}, in {n_rows:,} rows. Leave it out with '. - {name}', or write "
            f"'. - {name} + factor({name})' to give each value a column.{cause}"
        )
