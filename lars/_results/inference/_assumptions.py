"""What the user assumes of the errors: reading `sigma2`, `vcov` and `cluster`, and saying so."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from lars._base._text import elide, plural
from lars._base._warnings import warn
from lars._inference._variances import ModelBased, Sandwich, Variance
from lars._path._noise import Noise
from lars._resampling._folds import Folds
from lars._results._parts import Parts
from lars._results._squared_error import SquaredErrorModels
from lars._results.cv._noise import models_under
from lars._sources._dataset import InMemory

# With fewer residual degrees of freedom, a t interval is over 4% longer than a normal one.
FEW_DF = 30
FEW_CLUSTERS = 15

_SANDWICHES = ("HC0", "HC1", "HC3")


class Errors(NamedTuple):
    variance: Variance
    df: float | None  # of the variance; None for those that the chosen model leaves
    subject: str  # the variance, in words
    cautions: tuple[str, ...] = ()

    def notes(self, df: float) -> tuple[str, ...]:
        on = "" if df == np.inf else f" on {plural(int(df), 'degree')} of freedom"
        law = "normal" if df == np.inf else "t"
        return f"{self.subject}{on}. These are {law} intervals.", *self.cautions


def known_noise(parts: Parts, sigma2: Any, what: str) -> Noise:
    """Return the noise that `sigma2` names, which `what` cannot do without."""
    noise = cast(SquaredErrorModels, models_under(parts, sigma2)).noise
    if noise.why_not:
        raise ValueError(
            f"{what} needs the noise variance, which is unknown because "
            f"{noise.why_not}. Pass {noise.remedy}."
        )
    return noise


def on_source(noise: Noise) -> str:
    """Say what sigma2 is, and where it comes from."""
    source = "as given" if noise.df == np.inf else "from the full model"
    return f"sigma2 is {noise.sigma2:.6g}, {'from cross-validation' if noise.by_cv else source}"


def constant_errors(noise: Noise) -> Errors:
    cautions: tuple[str, ...] = ()
    if noise.by_cv and noise.df == np.inf:
        cautions = (
            "An earlier release stored this estimate without its degrees of freedom, so it is "
            "taken as known. For t intervals, pass sigma2='cv'.",
        )
    elif noise.by_cv:
        cautions = ("That is a rough estimate of sigma2, so the level is approximate.",)
    return Errors(ModelBased(noise.sigma2), noise.df, on_source(noise), cautions)


def read_sandwich(parts: Parts, vcov: Any, cluster: Any, repeats: Sequence[Folds]) -> Errors | None:
    """Return the sandwich that was asked for, if one was."""
    if vcov is None and cluster is None:
        return None
    name = "HC1" if vcov is None else _sandwich_name(vcov)
    data = parts.data
    if not isinstance(data, InMemory):
        raise ValueError(
            "vcov and cluster are not served for a Dask frame: every refit needs each row's "
            "residual. Fit on frame.compute()."
        )
    if cluster is None:
        return Errors(Sandwich(name), None, f"SE allows for unequal variances ({name}),")
    if name == "HC3":
        raise ValueError(
            f"vcov={name!r} is for independent rows, and has no meaning with cluster, whose "
            "sandwich allows for unequal variances too. Leave out vcov."
        )
    return _clustered_errors(name, data.row_groups(cluster, "cluster"), cluster, repeats)


def _sandwich_name(vcov: Any) -> str:
    if isinstance(vcov, str) and vcov.upper() in _SANDWICHES:
        return vcov.upper()
    error = ValueError if isinstance(vcov, str) else TypeError
    raise error(
        f"vcov must be None, 'HC0', 'HC1' or 'HC3', not {elide(repr(vcov), 40)}. For clustered "
        "errors, pass cluster= a column's name or a label for each row."
    )


def _clustered_errors(
    name: str, clusters: np.ndarray, given: Any, repeats: Sequence[Folds]
) -> Errors:
    count, cautions = int(clusters.max()) + 1, []
    if count < 2:
        raise ValueError("cluster puts every row in one cluster. Give at least two labels.")
    if count < FEW_CLUSTERS:
        cautions.append(
            f"There are only {count} clusters. With fewer than about {FEW_CLUSTERS}, "
            "clustered standard errors tend to be too small, and the results look too sure."
        )
        warn(cautions[-1])
    if any(_splits_clusters(folds, clusters) for folds in repeats):
        cautions.append(
            "The folds split the clusters, so cross-validation tests on rows that resemble its "
            "training rows, and tends to choose too many columns. Use folds that keep each "
            "cluster whole, with cv(groups=...)."
        )
    of = f" of {elide(given, 40)!r}" if isinstance(given, str) else ""
    subject = f"SE allows for correlation within {count:,} clusters{of},"
    return Errors(Sandwich(name, clusters), count - 1, subject, tuple(cautions))


def _splits_clusters(folds: Folds, clusters: np.ndarray) -> bool:
    """Tell whether some split both trains and tests on one cluster."""
    sizes = np.bincount(clusters)

    def rows_by_cluster(cells: np.ndarray) -> np.ndarray:
        return np.bincount(clusters[folds.rows(cells)], minlength=len(sizes))

    for test, train in folds.splits:
        tested = rows_by_cluster(test)
        trained = sizes - tested if train is None else rows_by_cluster(train)
        if (tested * trained).any():
            return True
    return False
