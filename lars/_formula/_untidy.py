"""Checks for columns that a file has left untidy, or of the wrong type."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence

from lars._formula._forms import Suspicion, placeholders, suspect, tidied
from lars._formula._messages import listing, warn_briefly
from lars._formula._model import Model
from lars._formula._nodes import Column, RCall
from lars._formula._survey import Survey

# What pandas and polars call a column whose header is blank, or repeats another.
_UNNAMED = re.compile(r"(?:Unnamed: \d+(?:\.\d+)?)?")
_REPEAT = re.compile(r"(.+)(?:\.1|_duplicated_0)", re.DOTALL)
# Past this many levels, a column with two rows or fewer to a level is taken for an identifier.
_FEW_LEVELS = 20


def warn_of_data(model: Model, survey: Survey, levels: Mapping[int, Sequence[str]]) -> None:
    """Point out what R would fit in silence, but the analyst is unlikely to have meant."""
    for label, rows in survey.undefined.items():
        warn_briefly(f"{label} is undefined in {rows}. Such rows are dropped.")
    for variable, labels in levels.items():
        node, label = model.recipe.variables[variable], model.recipe.labels[variable]
        if isinstance(node, Column) and survey.kinds.get(node.name) == "text":
            _warn_of_form(label, labels)
        if not (isinstance(node, RCall) and {"levels", "labels"} & node.keywords.keys()):
            _warn_of_spellings(label, labels)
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
    if shown := _clashes(_by_spelling(filter(tidied, levels))):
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
        spellings[tidied(label)].append(label)
    return spellings


def _clashes(spellings: Mapping[str, list[str]]) -> str:
    clashes = [alike for alike in spellings.values() if len(alike) > 1]
    return "; ".join(map(_spelt_out, clashes[:3])) + ("; ..." if clashes[3:] else "")


def _spelt_out(labels: list[str]) -> str:
    """List labels, with escapes if some would look the same on the screen."""
    distinct = {unicodedata.normalize("NFC", label) for label in labels}
    return listing(labels, repr if len(distinct) == len(labels) else ascii)


def refuse_numbers_as_text(name: str, labels: Collection[str]) -> None:
    """Refuse a text column whose values are really numbers."""
    if (suspicion := suspect(labels)) and suspicion.form.is_refused:
        raise ValueError(_misread(name, suspicion))


def _warn_of_form(name: str, labels: Collection[str]) -> None:
    if suspicion := suspect(labels):
        warn_briefly(_misread(name, suspicion))


def _misread(name: str, suspicion: Suspicion) -> str:
    form, examples = suspicion
    return (
        f"Column {name} is text that looks like {form.looks_like}, with values such as "
        f"{listing(examples)}. As text, each value gets a column of its own. {form.remedy}, or "
        f"write factor({name}) if the values are categories."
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
