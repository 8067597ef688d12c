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
    DrawnFolds,
    LazyFolds,
    check_spelling,
    deal,
)


class _Groups(NamedTuple):
    size: int
    assign: Callable[[np.ndarray], Assignment]  # from each group's fold


def random_folds(data: Dataset, n_folds: int, groups: Any, seed: Any) -> Iterator[Assignment]:
    """Return endless draws. Each fold has its share of the rows or, if given, of the groups."""
    rng = generator(seed)
    if groups is None:
        return (data.random_folds(n_folds, rng) for _ in forever())
    found = _read_groups(data, groups)
    if found.size < n_folds:
        raise ValueError(
            f"groups has {plural(found.size, 'distinct label')}, but the rows must be split "
            f"{n_folds:,} ways. Give at least as many groups as folds, or two for halves."
        )
    return (found.assign(deal(found.size, n_folds, rng)) for _ in forever())


def _read_groups(data: Dataset, groups: Any) -> _Groups:
    if isinstance(data, InMemory):
        return _coded_groups(CodedFolds(data.row_groups(groups, "groups"), "counted"))
    labels = data.labelled_folds(groups, "groups")
    assert not isinstance(labels, DrawnFolds)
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
