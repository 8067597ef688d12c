"""scikit-learn estimators that fit a whole path and choose one point on it."""

from inspect import signature
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit

try:
    from sklearn import get_config
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin, is_classifier
    from sklearn.metrics import r2_score
    from sklearn.model_selection import check_cv
    from sklearn.utils import check_random_state
    from sklearn.utils.class_weight import compute_class_weight
    from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "lars.sklearn needs the extra lars-regression[sklearn]. To add it, run: "
        "pip install 'scikit-learn>=1.6'"
    ) from error

from lars._api import lars
from lars._base._options import (
    CRITERIA,
    FAMILY_NAMES,
    QUASI_FAMILIES,
    choice,
    count,
    criterion_name,
)
from lars._base._spelling import explains_keywords, refuse_glmnet_rule
from lars._base._tolerances import TIED_LINK
from lars._base._warnings import warn
from lars._input._matrices import NamedSparse
from lars._input._vectors import as_vector, as_weights
from lars._path._stopping import Stopping
from lars._resampling._curve import RULES
from lars._results._fit import LarsFit
from lars._results._parts import Parts
from lars._results.cv._result import LarsCV
from lars._results.cv._validation import on_unscored
from lars._results.printing._separation import separation_cautions
from lars._sources.folds._random import counts_in
from lars._sources.responses import RESPONSES
from lars._sources.responses._sample_size import can_be_counts

__all__ = ["LarsClassifier", "LarsRegressor"]

_SPARSE = ("csr", "csc", "coo")
_OWN = ("criterion", "cv", "rule", "random_state")


class _LarsEstimator(BaseEstimator):
    """Fits a path, and chooses a point on it."""

    penalty = "l1"  # It tells SelectFromModel to keep the columns that are not zero.
    __metadata_request__fit: ClassVar = {"groups": False}  # The splitter asks for them, if any.

    criterion: str | None
    cv: Any
    rule: str
    random_state: Any

    def __setstate__(self, state: dict[str, Any]) -> None:
        # An estimator from an earlier release lacks the parameters that were added since.
        own = LarsClassifier if isinstance(self, LarsClassifier) else LarsRegressor
        super().__setstate__(_defaults_of(own) | state)

    def _fit(
        self,
        X: Any,
        y: Any,
        weights: np.ndarray | None,
        groups: Any,
        params: dict[str, Any],
        **options: Any,
    ) -> np.ndarray:
        """Return the chosen intercept and coefficients, for data that have been validated."""
        # A subclass may have parameters of its own, or only some of these.
        options |= {name: getattr(self, name) for name in _OPTIONS if hasattr(self, name)}
        family = choice(options.get("family", "gaussian"), "family", FAMILY_NAMES)
        RESPONSES[family].measure(self._measure)
        criterion = self.criterion
        if criterion is not None:
            criterion = criterion_name(criterion, "criterion", (*CRITERIA, "cv"))
        refuse_glmnet_rule(self.rule)
        rule = choice(self.rule, "rule", RULES)
        for_splitter = self._for_splitter(groups, params)
        named = X
        if hasattr(self, "feature_names_in_"):
            if isinstance(X, np.ndarray):
                X = named = pd.DataFrame(X, columns=self.feature_names_in_, copy=False)
            else:
                named = NamedSparse(X, tuple(map(str, self.feature_names_in_)))
        if weights is not None and family not in ("gaussian", *QUASI_FAMILIES):
            weights = _scaled_up(weights, y)
        path = self.path_ = lars(named, y, weights=weights, **options)
        self.criterion_ = _usable_criterion(path, criterion)
        self._warn_of_unused(rule, groups)
        self.cv_: LarsCV | None = None
        if not path.n_steps:
            self.step_: float = 0
        elif self.criterion_ == "cv":
            self.cv_ = self._cross_validate(path, X, y, for_splitter)
            self.step_ = float(self.cv_.step(rule))
        else:
            self.step_ = path.best_step(self.criterion_)
        self._warn_of_doubts(Parts.of(path))
        return path.coef(step=self.step_).to_numpy()

    @property
    def _measure(self) -> str:
        return getattr(self, "measure", "deviance")

    def _warn_of_doubts(self, parts: Parts) -> None:
        """Nobody prints an estimator's path, so what its printouts caution against is a warning."""
        cautions = list(separation_cautions(parts, self.step_))
        if self.cv_ is not None:
            cautions += on_unscored(self.cv_._curve)
        elif parts.solution.path.n_steps:
            cautions += parts.models.cautions(self.criterion_)
        for caution in cautions:
            warn(caution.replace("fit.cv()", "criterion='cv'"))

    def _predict(self, X: Any, type: str, offset: Any = None) -> np.ndarray:
        check_is_fitted(self)
        X = self._validate(X, reset=False)
        offset = _by_position(offset, X.shape[0])
        return self.path_.predict(X, step=self.step_, type=type, offset=offset).to_numpy(copy=True)

    def _validate(self, X: Any, *y: Any, **checks: Any) -> Any:
        if isinstance(X, pd.DataFrame) and any(map(_has_other_fill, X.dtypes)):
            X = pd.DataFrame(X.to_numpy(), columns=X.columns)
        return validate_data(self, X, *y, accept_sparse=_SPARSE, dtype=np.float64, **checks)

    def _for_splitter(self, groups: Any, params: dict[str, Any]) -> dict[str, Any]:
        direct = {} if groups is None else {"groups": groups}
        if not params:
            return direct
        if not get_config()["enable_metadata_routing"]:
            raise TypeError(
                f"{type(self).__name__}.fit() got an unexpected keyword argument "
                f"{next(iter(params))!r}. To send it to the splitter, call "
                "sklearn.set_config(enable_metadata_routing=True)."
            )
        return direct | process_routing(self, "fit", **params)["splitter"]["split"]

    def _warn_of_unused(self, rule: str, groups: Any) -> None:
        if self.criterion_ != "cv":
            given = {
                "cv": not (np.isscalar(self.cv) and self.cv == _DEFAULTS["cv"]),
                "rule": rule != _DEFAULTS["rule"],
                "measure": self._measure != "deviance",
                "groups": groups is not None,
            }
            if unused := [f"{name}=" for name, is_given in given.items() if is_given]:
                warn(
                    f"criterion={self.criterion_!r} chose the model, which ignores "
                    f"{' and '.join(unused)}. To cross-validate, set criterion='cv'."
                )
        elif groups is not None and not _is_splitter(self.cv):
            warn(
                "groups= is ignored, as cv is not a splitter. To keep each group in one fold, set "
                "cv=sklearn.model_selection.GroupKFold()."
            )

    def _cross_validate(
        self, path: LarsFit, X: Any, y: np.ndarray, for_splitter: dict[str, Any]
    ) -> LarsCV:
        measure = self._measure
        folds = self.cv
        if folds is None and counts_in(Parts.of(path).data) is not None:
            folds = check_cv(None).get_n_splits()  # Its splitter could not split a table's counts.
        if not np.isscalar(folds):
            splitter = check_cv(folds, y, classifier=is_classifier(self))
            return path.cv(iter(splitter.split(X, y, **for_splitter)), measure=measure)
        seed = self.random_state
        seed = check_random_state(seed).randint(2**31) if hasattr(seed, "randint") else seed
        return path.cv(max(2, min(count(folds, "cv", 2), path.nobs)), measure=measure, seed=seed)

    def get_metadata_routing(self) -> MetadataRouter:
        """Say what `fit` takes for itself, and what it sends on to the splitter.

        Returns
        -------
        MetadataRouter
            For scikit-learn's pipelines and searches.

        Examples
        --------
        >>> from sklearn.model_selection import GroupKFold
        >>> from lars.sklearn import LarsRegressor
        >>> LarsRegressor(cv=GroupKFold()).get_metadata_routing().consumes("fit", ["groups"])
        {'groups'}
        """
        return (
            MetadataRouter(owner=type(self).__name__)
            .add_self_request(self)
            .add(
                splitter=self.cv if _is_splitter(self.cv) else None,
                method_mapping=MethodMapping().add(caller="fit", callee="split"),
            )
        )

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    @property
    def _stops_early(self) -> bool:
        return any(getattr(self, name, None) is not None for name in Stopping._fields)


class LarsRegressor(RegressorMixin, _LarsEstimator):
    """A scikit-learn regressor that fits a whole path, and chooses one point on it.

    The parameters that are not listed here are those of `lars.lars` and `lars.fit`. Only
    cross-validation uses `cv` and `rule`, and you get a warning if you set one that goes unused.

    Parameters
    ----------
    family
        "gaussian", "poisson", "quasipoisson", or "quasibinomial" for proportions.
    criterion
        How to choose the point: "cp", "bic", "aicc" or "cv". Where the noise variance is unknown,
        the first two fall back to "cv". Outside "gaussian", "cp" stands for "aic".
    cv
        For cross-validation: a number of folds, a scikit-learn splitter, or (train, test) pairs.
        None is scikit-learn's default: five folds in the rows' order, stratified for classes.
    rule
        For cross-validation: "min" or "1se".
    random_state
        Seeds the folds.

    Attributes
    ----------
    coef_ : ndarray
        The chosen model's coefficients, in the data's own units.
    intercept_ : float
        Its intercept.
    path_ : LarsFit
        The whole path.
    step_ : float
        The chosen point, as a possibly fractional step.
    criterion_ : str
        The criterion that was used.
    cv_ : LarsCV or None
        The cross-validation, if there was one.

    Examples
    --------
    >>> from lars.sklearn import LarsRegressor
    >>> data = lars.datasets.diabetes()
    >>> model = LarsRegressor().fit(data.drop(columns="y"), data["y"])
    >>> model.step_, model.criterion_
    (7, 'cp')
    """

    @explains_keywords
    def __init__(
        self,
        *,
        family: str = "gaussian",
        type: str | None = None,
        criterion: str = "cp",
        cv: Any = 10,
        rule: str = "min",
        positive: bool = False,
        hybrid: float = False,
        backward: bool = False,
        normalize: bool = True,
        intercept: bool = True,
        max_steps: int | None = None,
        min_lambda_ratio: float | None = None,
        max_columns: int | None = None,
        sigma2: float | str | None = None,
        penalty_factor: Any = None,
        ridge: float = 0.0,
        group: Any = None,
        use_gram: bool | None = None,
        trace: bool = False,
        progress: bool | None = None,
        random_state: Any = 0,
    ) -> None:
        self.family = family
        self.type = type
        self.criterion = criterion
        self.cv = cv
        self.rule = rule
        self.positive = positive
        self.hybrid = hybrid
        self.backward = backward
        self.normalize = normalize
        self.intercept = intercept
        self.max_steps = max_steps
        self.min_lambda_ratio = min_lambda_ratio
        self.max_columns = max_columns
        self.sigma2 = sigma2
        self.penalty_factor = penalty_factor
        self.ridge = ridge
        self.group = group
        self.use_gram = use_gram
        self.trace = trace
        self.progress = progress
        self.random_state = random_state

    def fit(
        self,
        X: Any,
        y: Any,
        sample_weight: Any = None,
        *,
        offset: Any = None,
        groups: Any = None,
        **params: Any,
    ) -> Self:
        """Fit the path and choose a point.

        Parameters
        ----------
        X
            An array, a frame or a sparse matrix. A frame keeps its column names, also if it is
            sparse, so `penalty_factor` and `group` can use them. Columns that have no names, or
            whose labels are not text, are called `x1`, `x2` and so on.
        y
            The response.
        sample_weight
            Case weights: `weights` in `lars.lars`. AIC takes them for counts, so for "poisson" and
            for classes, weights whose mean is below 1 are scaled up to a mean of 1.
        offset
            A known part of each row's linear predictor, such as the logarithm of its exposure.
        groups
            A label for each row, for the splitter in `cv`. You get a warning if it goes unused.
        **params
            With metadata routing on, whatever else the splitter requests.

        Returns
        -------
        Self
            The estimator, fitted.

        Examples
        --------
        >>> from lars.sklearn import LarsRegressor
        >>> data = lars.datasets.diabetes()
        >>> LarsRegressor().fit(data[["bmi"]], data["y"], data["sex"]).coef_.round(1).tolist()
        [10.8]
        """
        family = choice(getattr(self, "family", "gaussian"), "family", FAMILY_NAMES)
        if family == "binomial":
            raise ValueError("family='binomial' is for two classes. Use LarsClassifier.")
        if family == "cox":
            raise ValueError("The estimators do not serve family='cox'. Use lars.fit or lars.lars.")
        # The path keeps its data, and a pipeline may reuse the caller's array, so take a copy.
        X, y = self._validate(X, y, y_numeric=True, copy=True)
        weights, offset = _as_weights(sample_weight, len(y)), _by_position(offset, len(y))
        coef = self._fit(X, y, weights, groups, params, offset=offset)
        self.intercept_, self.coef_ = float(coef[0]), coef[1:].copy()
        return self

    def predict(self, X: Any, *, offset: Any = None) -> np.ndarray:
        """Return the chosen model's predictions, on the scale of the response.

        Parameters
        ----------
        X
            New rows, with the columns that were fitted.
        offset
            A number for each row, if `fit` had an offset.

        Returns
        -------
        ndarray
            Of shape (n,).

        Examples
        --------
        >>> from lars.sklearn import LarsRegressor
        >>> data = lars.datasets.diabetes()
        >>> LarsRegressor().fit(data[["bmi"]], data["y"]).predict(data[["bmi"]]).shape
        (442,)
        """
        return self._predict(X, "response", offset)

    def score(self, X: Any, y: Any, sample_weight: Any = None, *, offset: Any = None) -> float:
        """Return the R-squared of `predict`, as scikit-learn's regressors do.

        Parameters
        ----------
        X, offset
            As in `predict`.
        y, sample_weight
            Those rows' response, and their weights.

        Returns
        -------
        float
            1 for perfect predictions, and 0 for those of the mean of `y`.

        Examples
        --------
        >>> from lars.sklearn import LarsRegressor
        >>> data = lars.datasets.diabetes()
        >>> X, y = data[["bmi"]], data["y"]
        >>> round(LarsRegressor().fit(X, y).score(X, y), 2)
        0.34
        """
        given = {} if offset is None else {"offset": offset}  # A subclass's predict may take none.
        return float(r2_score(y, self.predict(X, **given), sample_weight=sample_weight))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = self._stops_early
        tags.target_tags.positive_only = getattr(self, "family", None) in (
            "poisson",
            *QUASI_FAMILIES,
        )
        return tags


class LarsClassifier(ClassifierMixin, _LarsEstimator):
    """A scikit-learn classifier: the logistic Lasso, for two classes.

    The parameters and attributes that are not listed here are as in `LarsRegressor`.

    Parameters
    ----------
    criterion
        How to choose the point: "aic", "bic", "aicc" or "cv". None means "aic", or "aicc" where
        there are more columns than a quarter of the rows, since AIC then fits noise.
    measure
        For cross-validation: "deviance", "mse", "class" or "auc".
    class_weight
        Multiplies each row's weight: a mapping from class to factor, or "balanced" to give both
        classes the same total. The probabilities are then those of the reweighted classes.

    Attributes
    ----------
    classes_ : ndarray
        The two labels. The second is the event.
    coef_ : ndarray
        The chosen model's coefficients, of shape (1, p).
    intercept_ : ndarray
        Its intercept, of shape (1,).

    Examples
    --------
    >>> from lars.sklearn import LarsClassifier
    >>> data = lars.datasets.heart()
    >>> model = LarsClassifier().fit(data[["age", "ldl", "alcohol"]], data["chd"])
    >>> model.step_, model.criterion_
    (3, 'aic')
    """

    @explains_keywords
    def __init__(
        self,
        *,
        type: str | None = None,
        criterion: str | None = None,
        cv: Any = 10,
        rule: str = "min",
        measure: str = "deviance",
        class_weight: Any = None,
        positive: bool = False,
        hybrid: float = False,
        normalize: bool = True,
        intercept: bool = True,
        max_steps: int | None = None,
        min_lambda_ratio: float | None = None,
        max_columns: int | None = None,
        penalty_factor: Any = None,
        ridge: float = 0.0,
        group: Any = None,
        trace: bool = False,
        progress: bool | None = None,
        random_state: Any = 0,
    ) -> None:
        self.type = type
        self.criterion = criterion
        self.cv = cv
        self.rule = rule
        self.measure = measure
        self.class_weight = class_weight
        self.positive = positive
        self.hybrid = hybrid
        self.normalize = normalize
        self.intercept = intercept
        self.max_steps = max_steps
        self.min_lambda_ratio = min_lambda_ratio
        self.max_columns = max_columns
        self.penalty_factor = penalty_factor
        self.ridge = ridge
        self.group = group
        self.trace = trace
        self.progress = progress
        self.random_state = random_state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__({"class_weight": None} | state)  # An earlier release had none.

    def fit(
        self, X: Any, y: Any, sample_weight: Any = None, *, groups: Any = None, **params: Any
    ) -> Self:
        """Fit the path and choose a point. The other arguments are those of `LarsRegressor.fit`.

        Parameters
        ----------
        y
            A label for each row, of two classes.

        Returns
        -------
        Self
            The estimator, fitted.

        Examples
        --------
        >>> from lars.sklearn import LarsClassifier
        >>> data = lars.datasets.heart()
        >>> LarsClassifier().fit(data[["ldl"]], data["famhist"]).classes_.tolist()
        ['Absent', 'Present']
        """
        X, y = self._validate(X, y, copy=True)
        check_classification_targets(y)
        self.classes_, events = np.unique(y, return_inverse=True)
        if len(self.classes_) != 2:
            raise ValueError(
                f"Only binary classification is supported, and y has {len(self.classes_):,} "
                "class(es). For more than two, wrap this in OneVsRestClassifier."
            )
        weights = self._with_class_weights(_as_weights(sample_weight, len(y)), y, events)
        coef = self._fit(X, events, weights, groups, params, family="binomial")
        self.intercept_, self.coef_ = coef[:1].copy(), coef[None, 1:].copy()
        return self

    def _with_class_weights(
        self, weights: np.ndarray | None, y: np.ndarray, events: np.ndarray
    ) -> np.ndarray | None:
        if (given := getattr(self, "class_weight", None)) is None:
            return weights
        weights = np.ones(len(y)) if weights is None else weights
        if isinstance(given, str) and given == "balanced":  # by weight, unlike scikit-learn 1.6
            totals = np.bincount(events, weights)
            return weights * (totals.mean() / np.where(totals > 0, totals, 1))[events]
        factors = compute_class_weight(given, classes=self.classes_, y=y)
        if not np.all((factors > 0) & (factors < np.inf)):
            raise ValueError(f"class_weight must give each class a positive number, not {given!r}.")
        return weights * factors[events]

    def decision_function(self, X: Any) -> np.ndarray:
        """Return the log odds of the second class, for the new rows `X`.

        Returns
        -------
        ndarray
            Of shape (n,).

        Examples
        --------
        >>> from lars.sklearn import LarsClassifier
        >>> data = lars.datasets.heart()
        >>> LarsClassifier().fit(data[["age"]], data["chd"]).decision_function(data[["age"]]).shape
        (462,)
        """
        return self._predict(X, "link")

    def predict_proba(self, X: Any) -> np.ndarray:
        """Return the probability of each class, for the new rows `X`.

        Returns
        -------
        ndarray
            Of shape (n, 2), in the order of `classes_`.

        Examples
        --------
        >>> from lars.sklearn import LarsClassifier
        >>> data = lars.datasets.heart()
        >>> LarsClassifier().fit(data[["age"]], data["chd"]).predict_proba(data[["age"]]).shape
        (462, 2)
        """
        log_odds = self.decision_function(X)
        return expit(np.column_stack([-log_odds, log_odds]))

    def predict_log_proba(self, X: Any) -> np.ndarray:
        """Return the logarithms of `predict_proba`, which stay finite where it underflows.

        Returns
        -------
        ndarray
            Of shape (n, 2), in the order of `classes_`.

        Examples
        --------
        >>> from lars.sklearn import LarsClassifier
        >>> data = lars.datasets.heart()
        >>> LarsClassifier().fit(data[["age"]], data["chd"]).predict_log_proba(data[["age"]]).shape
        (462, 2)
        """
        log_odds = self.decision_function(X)
        return log_expit(np.column_stack([-log_odds, log_odds]))

    def predict(self, X: Any) -> np.ndarray:
        """Return the more probable class, for the new rows `X`.

        Returns
        -------
        ndarray
            Of shape (n,), with values from `classes_`.

        Examples
        --------
        >>> from lars.sklearn import LarsClassifier
        >>> data = lars.datasets.heart()
        >>> LarsClassifier().fit(data[["age"]], data["chd"]).predict(data[["age"]]).shape
        (462,)
        """
        is_event = self.decision_function(X) > TIED_LINK
        return self.classes_[is_event.astype(int)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.classifier_tags.poor_score = self._stops_early
        return tags


def _defaults_of(estimator: type) -> dict[str, Any]:
    return {name: given.default for name, given in signature(estimator).parameters.items()}


_DEFAULTS = _defaults_of(LarsRegressor)
_OPTIONS = tuple(name for name in _DEFAULTS if name not in _OWN)


def _usable_criterion(path: LarsFit, criterion: str | None) -> str:
    """Return the family's own name for a criterion, or "cv" where it is undefined."""
    models = Parts.of(path).models
    name = models.criteria[0] if criterion == "cp" else criterion or models.default_criterion
    return "cv" if name == "cv" or (name != "aicc" and models.criterion(name).why_not) else name


def _as_weights(sample_weight: Any, n: int) -> np.ndarray | None:
    if sample_weight is None:
        return None
    is_scalar = np.isscalar(sample_weight)
    return as_weights(np.full(n, sample_weight) if is_scalar else np.asarray(sample_weight), n)


def _by_position(offset: Any, n: int) -> np.ndarray | None:
    """scikit-learn matches rows by position, whatever their index."""
    return None if offset is None else as_vector(offset, "offset", n, "X has {:,} rows")


def _scaled_up(weights: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Return weights whose mean is at least 1. Boosting hands over weights that sum to 1.

    The exposures of rates are left alone: their scale is the data's own.
    """
    is_used = weights > 0
    mean = weights[is_used].mean()
    return weights if mean >= 1 or can_be_counts(weights[is_used], y[is_used]) else weights / mean


def _is_splitter(cv: Any) -> bool:
    return hasattr(cv, "split") and not np.isscalar(cv)


def _has_other_fill(dtype: Any) -> bool:
    """Tell whether a sparse column's gaps hold a number that scikit-learn would read as zero."""
    return (
        isinstance(dtype, pd.SparseDtype) and pd.notna(dtype.fill_value) and dtype.fill_value != 0
    )
