"""Read the new rows on which a model is assessed, and say which of them were left out."""

from typing import Any, NamedTuple

from lars._base._text import MOST_NAMES, listing, plural
from lars._input._frames import is_dask
from lars._input._sample import Sample
from lars._results._test_error import check_test_rows
from lars._sources._coding import Coding
from lars._sources._offsets import count_unexposed


class NewRows(NamedTuple):
    sample: Sample
    notes: list[str]


def read_new_rows(
    coding: Coding, computes_response: bool, newdata: Any, y: Any, offset: Any, strata: Any
) -> NewRows:
    """Return rows with their response. A formula's `coding` may lack the means to compute that."""
    if newdata is None:
        raise TypeError("assess needs new rows. To judge a choice without any, call validate().")
    if is_dask(newdata) or is_dask(y):
        raise ValueError(
            "assess is not served for Dask, as it ranks all the rows at once. Pass "
            "newdata.compute(), or use test_error."
        )
    notes = []
    if coding.design is None or computes_response:
        if coding.design is not None and y is not None:
            raise ValueError("This model finds its response in newdata. Leave out y.")
        sample = coding.test_rows(newdata, y, offset, strata)
        if coding.design is not None and (lost := coding.design.rules_lost_in(newdata)):
            what = " and ".join(lost)
            notes.append(f"Not used: the fit's {what}, which the model cannot find from newdata.")
    elif y is None:
        raise ValueError(
            "This model cannot compute its response: it was stored by an earlier release, or its "
            f"formula calls a function of yours. Pass {coding.design.response_label:.100} for the "
            "new rows as y."
        )
    else:
        coding.check_strata(strata)
        sample = coding.rows_beside_response(newdata, y, offset)
        notes.append("This stored model knows of no weights or subset, so none was used.")
    check_test_rows(sample.n_unwanted, sample.counts.counted)
    return NewRows(sample, [*coding.response.on_events(sample), *on_rows_left_out(sample), *notes])


def on_rows_left_out(sample: Sample) -> list[str]:
    counts = sample.counts
    blamed = [f"{name}: {n:,}" for name, n in sample.missing_in.items()]
    where = f" ({listing(blamed, MOST_NAMES)})" if blamed else ""
    n_unexposed = count_unexposed(sample)
    reasons = {
        f"with missing values{where}": counts.missing,
        "outside the fit's subset": sample.n_unwanted,
        "of weight zero": counts.kept - counts.counted - n_unexposed,
        "with no exposure": n_unexposed,
    }
    left_out = [f"{plural(n, 'row')} {reason}" for reason, n in reasons.items() if n]
    return [f"Left out: {', '.join(left_out)}."] if left_out else []
