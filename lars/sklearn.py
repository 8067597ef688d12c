"""scikit-learn estimators that fit a whole path and choose one point on it."""

from inspect import signature
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd
from scipy.special import expit

try:
    from sklearn import get_config
    from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
    from sklearn.model_selection import check_cv
    from sklearn.utils import check_random_state
    from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing
    from sklearn.utils.multiclass import check_classification_targets
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "lars.sklearn needs the extra lars-regression[sklearn]. To add it, run: "
        "pip install 'scikit-learn>=1.6'"
    ) from error

from lars._api import lars
from lars._base._options import CRITERIA, FAMILY_NAMES, choice, count, criterion_name
from lars._base._spelling import explains_keywords, refuse_glmnet_rule
from lars._base._tolerances import TIED_LINK
from lars._base._warnings import warn
from lars._input._matrices import NamedSparse
from lars._path._stopping import Stopping
from lars._resampling._curve import RULES
from lars._results._fit import LarsFit
from lars._results._parts import Parts
from lars._results.cv._result import LarsCV

__all__ = ["LarsClassifier", "LarsRegressor"]

_SPARSE = ("csr", "csc", "coo")
_OWN = ("criterion", "cv", "rule", "random_state")


class _LarsEstimator(BaseEstimator):
    """Fits a path, and chooses a point on it."""

    penalty = "l1"  # It tells SelectFromModel to keep the columns that are not zero.
    __metadata_request__fit: ClassVar = {"groups": False}  # The splitter asks for them, if any.

    criterion: str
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
        sample_weight: Any,
        groups: Any,
        params: dict[str, Any],
        **options: Any,
    ) -> np.ndarray:
        """Return the chosen intercept and coefficients, for data that have been validated."""
        criterion = criterion_name(self.criterion, "criterion", (*CRITERIA, "cv"))
        refuse_glmnet_rule(self.rule)
        rule = choice(self.rule, "rule", RULES)
        for_splitter = self._for_splitter(groups, params)
        named = X
        if hasattr(self, "feature_names_in_"):
            if isinstance(X, np.ndarray):
                X = named = pd.DataFrame(X, columns=self.feature_names_in_, copy=False)
            else:
                named = NamedSparse(X, tuple(map(str, self.feature_names_in_)))
        if sample_weight is not None:
            scalar = np.isscalar(sample_weight)
            sample_weight = np.full(len(y), sample_weight) if scalar else np.asarray(sample_weight)
        # A subclass may have parameters of its own, or only some of these.
        options |= {name: getattr(self, name) for name in _OPTIONS if hasattr(self, name)}
        path = self.path_ = lars(named, y, weights=sample_weight, **options)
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
        return path.coef(step=self.step_).to_numpy()

    def _predict(self, X: Any, type: str) -> np.ndarray:
        check_is_fitted(self)
        X = self._validate(X, reset=False)
        return self.path_.predict(X, step=self.step_, type=type).to_numpy(copy=True)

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
        measure = getattr(self, "measure", "deviance")
        if not np.isscalar(self.cv):
            return path.cv(iter(check_cv(self.cv).split(X, y, **for_splitter)), measure=measure)
        seed = self.random_state
        seed = check_random_state(seed).randint(2**31) if hasattr(seed, "randint") else seed
        return path.cv(max(2, min(count(self.cv, "cv", 2), path.nobs)), measure=measure, seed=seed)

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
        "gaussian" or "poisson".
    criterion
        How to choose the point: "cp", "bic", "aicc" or "cv". Where the noise variance is unknown,
        the first two fall back to "cv". For "poisson", "cp" stands for "aic".
    cv
        For cross-validation: a number of folds, a scikit-learn splitter, or (train, test) pairs.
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
        self, X: Any, y: Any, sample_weight: Any = None, *, groups: Any = None, **params: Any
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
            Case weights: `weights` in `lars.lars`.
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
        if choice(getattr(self, "family", "gaussian"), "family", FAMILY_NAMES) == "binomial":
            raise ValueError("family='binomial' is for two classes. Use LarsClassifier.")
        # The path keeps its data, and a pipeline may reuse the caller's array, so take a copy.
        X, y = self._validate(X, y, y_numeric=True, copy=True)
        coef = self._fit(X, y, sample_weight, groups, params)
        self.intercept_, self.coef_ = float(coef[0]), coef[1:].copy()
        return self

    def predict(self, X: Any) -> np.ndarray:
        """Return the chosen model's predictions, on the scale of the response.

        Parameters
        ----------
        X
            New rows, with the columns that were fitted.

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
        return self._predict(X, "response")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.regressor_tags.poor_score = self._stops_early
        tags.target_tags.positive_only = getattr(self, "family", None) == "poisson"
        return tags


class LarsClassifier(ClassifierMixin, _LarsEstimator):
    """A scikit-learn classifier: the logistic Lasso, for two classes.

    The parameters and attributes that are not listed here are as in `LarsRegressor`.

    Parameters
    ----------
    criterion
        How to choose the point: "aic", "bic", "aicc" or "cv".
    measure
        For cross-validation: "deviance", "mse", "class" or "auc".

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
        criterion: str = "aic",
        cv: Any = 10,
        rule: str = "min",
        measure: str = "deviance",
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
        coef = self._fit(X, events, sample_weight, groups, params, family="binomial")
        self.intercept_, self.coef_ = coef[:1].copy(), coef[None, 1:].copy()
        return self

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


def _usable_criterion(path: LarsFit, criterion: str) -> str:
    """Return the family's own name for a criterion, or "cv" where it is undefined."""
    models = Parts.of(path).models
    name = models.criteria[0] if criterion == "cp" else criterion
    return "cv" if name == "cv" or (name != "aicc" and models.criterion(name).why_not) else name


def _is_splitter(cv: Any) -> bool:
    return hasattr(cv, "split") and not np.isscalar(cv)


def _has_other_fill(dtype: Any) -> bool:
    """Tell whether a sparse column's gaps hold a number that scikit-learn would read as zero."""
    return (
        isinstance(dtype, pd.SparseDtype) and pd.notna(dtype.fill_value) and dtype.fill_value != 0
    )
