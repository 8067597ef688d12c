"""What the user assumes of the errors: reading `sigma2`, `vcov` and `cluster`, and saying so."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lars._base._options import QUASI_FAMILIES
from lars._base._text import elide, plural
from lars._base._warnings import warn
from lars._inference._line import for_all_rows, own_rows
from lars._inference._variances import ModelBased, Sandwich, Variance
from lars._path._noise import Noise
from lars._path._procedure import Procedure
from lars._resampling._folds import Folds
from lars._results._dispersion import on_frequencies
from lars._results._models import Models
from lars._results._parts import Parts
from lars._sources._dataset import InMemory
from lars._sources.folds._counts import people_in

# With fewer residual degrees of freedom, a t interval is over 4% longer than a normal one.
FEW_DF = 30
FEW_CLUSTERS = 15

_SANDWICHES = ("HC0", "HC1", "HC3")
_ON_FREQUENCIES = (
    "The rows look like a frequency table. As in R, the sandwich takes each row for one "
    "observation, which makes SE too large. Expand the rows."
)


class Conventions(NamedTuple):
    """What R's `lm`, `glm` and `coxph` each do in their own way, with the sandwich package."""

    method: str  # of the refit, in words
    noise: str = ""  # what multiplies the variances, in words, unless the family fixes it
    sandwiches: tuple[str, ...] = _SANDWICHES
    clustered: str = "HC0"  # the sandwich that `cluster` implies
    counts_clusters: bool = True  # whether that has the factor G / (G - 1)
    sandwich_df: float | None = np.inf  # None for those that the chosen model leaves
    without_noise: tuple[str, ...] = ()  # the criteria that do not divide by it

    def needs_noise(self, criterion: str) -> bool:
        return bool(self.noise) and criterion not in self.without_noise


_GLM = Conventions("maximum likelihood")
_CONVENTIONS = {
    "gaussian": Conventions(
        "least squares", "sigma2", clustered="HC1", sandwich_df=None, without_noise=("aicc",)
    ),
    "cox": Conventions("maximum partial likelihood", sandwiches=("HC0",), counts_clusters=False),
    **dict.fromkeys(QUASI_FAMILIES, Conventions("quasi-likelihood", "the dispersion")),
}


def conventions_of(procedure: Procedure) -> Conventions:
    return _CONVENTIONS.get(procedure.family, _GLM)


class Assumptions(NamedTuple):
    """The variance behind `SE`, and what the table says of it."""

    variance: Variance
    df: float | None  # of the variance; None for those that the chosen model leaves
    subject: str  # the variance, in words
    cautions: tuple[str, ...] = ()

    def notes(self, df: float) -> tuple[str, ...]:
        on = "" if df == np.inf else f" on {plural(int(df), 'degree')} of freedom"
        law = "normal" if df == np.inf else "t"
        return f"{(self.subject + on).rstrip(',')}. These are {law} intervals.", *self.cautions


def known_noise(models: Models, what: str) -> Noise:
    """Return the models' noise, which `what` cannot do without."""
    noise, is_quasi = models.noise, models.solution.procedure.family in QUASI_FAMILIES
    if noise.why_not:
        raise ValueError(
            f"{what} needs the {'dispersion' if is_quasi else 'noise variance'}, which is unknown "
            f"because {noise.why_not}. Pass {'it as sigma2=' if is_quasi else noise.remedy}."
        )
    return noise


def on_source(models: Models) -> str:
    """Say what sigma2 or the dispersion is, and where it comes from."""
    noise, name = models.noise, conventions_of(models.solution.procedure).noise
    source = "as given" if noise.df == np.inf else "from the full model"
    return f"{name} is {noise.sigma2:.6g}, {'from cross-validation' if noise.by_cv else source}"


def model_based(models: Models) -> Assumptions:
    """Return the assumption of independent rows, whose variances are as the family says."""
    noise, subject = known_noise(models, "inference()"), "SE takes the rows to be independent"
    if conventions_of(models.solution.procedure).noise:
        subject = on_source(models).replace("the dispersion", "The dispersion")
    cautions: tuple[str, ...] = ()
    if noise.by_cv and noise.df == np.inf:
        cautions = (
            "An earlier release stored this estimate without its degrees of freedom, so it is "
            "taken as known. For t intervals, pass sigma2='cv'.",
        )
    elif noise.by_cv:
        cautions = ("That is a rough estimate of sigma2, so the level is approximate.",)
    elif models.solution.procedure.family in QUASI_FAMILIES:
        cautions = tuple(on_frequencies(models.problem(), noise))
    return Assumptions(ModelBased(noise.sigma2), noise.df, subject, cautions)


def read_sandwich(
    parts: Parts, vcov: Any, cluster: Any, repeats: Sequence[Folds]
) -> Assumptions | None:
    """Return the sandwich that was asked for, if one was."""
    if vcov is None and cluster is None:
        return None
    conventions, data = conventions_of(parts.procedure), parts.data
    name = conventions.clustered if vcov is None else _sandwich_name(vcov)
    if name not in conventions.sandwiches:
        raise ValueError(
            f"vcov={name!r} has no meaning with family={parts.procedure.family!r}. Use "
            "vcov='HC0', which is coxph's robust = TRUE."
        )
    if not isinstance(data, InMemory):
        raise ValueError(
            "vcov and cluster are not served for a Dask frame: every refit needs each row's "
            "residual. Fit on frame.compute()."
        )
    if cluster is None:
        subject = f"SE allows for unequal variances ({name}),"
        if conventions.sandwich_df is not None:
            subject = f"SE is robust to a wrong variance ({name}), for independent rows,"
        cautions = (_ON_FREQUENCIES,) * bool(people_in(parts.problem().table))
        return Assumptions(Sandwich(name), conventions.sandwich_df, subject, cautions)
    if name == "HC3":
        raise ValueError(
            f"vcov={name!r} is for independent rows, and has no meaning with cluster, whose "
            "sandwich allows for unequal variances too. Leave out vcov."
        )
    clusters = data.row_groups(cluster, "cluster")
    count = int(clusters.max()) + 1
    of = f" of {elide(cluster, 40)!r}" if isinstance(cluster, str) else ""
    return Assumptions(
        Sandwich(name, clusters, conventions.counts_clusters),
        count - 1,
        f"SE allows for correlation within {count:,} clusters{of},",
        _on_clusters(parts, clusters, count, repeats),
    )


def _sandwich_name(vcov: Any) -> str:
    if isinstance(vcov, str) and vcov.upper() in _SANDWICHES:
        return vcov.upper()
    error = ValueError if isinstance(vcov, str) else TypeError
    raise error(
        f"vcov must be None, 'HC0', 'HC1' or 'HC3', not {elide(repr(vcov), 40)}. For clustered "
        "errors, pass cluster= a column's name or a label for each row."
    )


def _on_clusters(
    parts: Parts, clusters: np.ndarray, count: int, repeats: Sequence[Folds]
) -> tuple[str, ...]:
    cautions = []
    if count < 2:
        raise ValueError("cluster puts every row in one cluster. Give at least two labels.")
    if count < FEW_CLUSTERS:
        cautions.append(
            f"There are only {count} clusters. With fewer than about {FEW_CLUSTERS}, "
            "clustered standard errors tend to be too small, and the results look too sure."
        )
        warn(cautions[-1])
    by_row_of_x = for_all_rows(parts.problem().table, clusters).astype(int)
    if any(_splits_clusters(folds, by_row_of_x) for folds in repeats):
        cautions.append(
            "The folds split the clusters, so cross-validation tests on rows that resemble its "
            "training rows, and tends to choose too many columns. Use folds that keep each "
            "cluster whole, with cv(groups=...)."
        )
    return tuple(cautions)


def _splits_clusters(folds: Folds, by_row_of_x: np.ndarray) -> bool:
    """Tell whether some split both trains and tests on one cluster."""
    clusters = by_row_of_x[own_rows(folds.problem.table)]
    sizes = np.bincount(clusters)

    def rows_by_cluster(parcels: np.ndarray) -> np.ndarray:
        return np.bincount(clusters[folds.rows(parcels)], minlength=len(sizes))

    for test, train in folds.splits:
        tested = rows_by_cluster(test)
        trained = sizes - tested if train is None else rows_by_cluster(train)
        if (tested * trained).any():
            return True
    return False
