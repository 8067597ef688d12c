"""Random folds, drawn again and again from one seed, which may keep groups of rows whole."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count as forever
from typing import Any, NamedTuple

import numpy as np

from lars._base._options import generator
from lars._base._text import plural
from lars._sources._dataset import Dataset, InMemory
from lars._sources.dask._graph import StoredCollection
from lars._sources.folds._assignment import (
    Assignment,
    CodedFolds,
    LazyFolds,
    check_spelling,
    deal,
)
from lars._sources.folds._counts import Events, People, counts_to_split


class _Groups(NamedTuple):
    size: int
    assign: Callable[[np.ndarray], Assignment]  # from each group's fold


def random_folds(data: Dataset, n_folds: int, groups: Any, seed: Any) -> Iterator[Assignment]:
    """Return endless draws. Each fold has its share of the groups, counts or rows."""
    rng = generator(seed)
    if groups is None:
        if (counts := counts_in(data)) is not None and counts.counts.sum() >= n_folds:
            return (counts.deal(n_folds, rng) for _ in forever())
        return (data.random_folds(n_folds, rng) for _ in forever())
    found = _read_groups(data, groups)
    if found.size < n_folds:
        raise ValueError(
            f"groups has {plural(found.size, 'distinct label')}, but the rows must be split "
            f"{n_folds:,} ways. Give at least as many groups as folds, or two for halves."
        )
    return (found.assign(deal(found.size, n_folds, rng)) for _ in forever())


def counts_in(data: Dataset) -> People | Events | None:
    """Return the counts that random folds deal out in place of whole rows, if any."""
    is_at_hand = isinstance(data, InMemory)
    return counts_to_split(data.table(), data.coding.response) if is_at_hand else None


def _read_groups(data: Dataset, groups: Any) -> _Groups:
    if isinstance(data, InMemory):
        return _coded_groups(CodedFolds(data.row_groups(groups, "groups"), "counted"))
    labels = data.labelled_folds(groups, "groups")
    assert isinstance(labels, CodedFolds | LazyFolds)
    return _lazy_groups(labels) if isinstance(labels, LazyFolds) else _coded_groups(labels)


def _coded_groups(labels: CodedFolds) -> _Groups:
    """The code -1, of a missing label, stays as it is."""

    def assign(folds: np.ndarray) -> CodedFolds:
        return labels._replace(codes=np.append(folds, -1).astype(folds.dtype)[labels.codes])

    return _Groups(int(labels.codes.max()) + 1, assign)


def _lazy_groups(labels: LazyFolds) -> _Groups:
    series = labels.labels.open()
    present = sorted(series.dropna().unique().compute().tolist(), key=str)
    check_spelling(present, "groups")
    fold_of = partial(series.astype(object).map, meta=(series.name, float))

    def assign(folds: np.ndarray) -> LazyFolds:
        by_label = dict(zip(present, folds.astype(float).tolist(), strict=True))
        return LazyFolds(StoredCollection(fold_of(by_label)))

    return _Groups(len(present), assign)
