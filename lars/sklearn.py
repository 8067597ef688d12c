"""A scikit-learn estimator that fits a whole path and chooses one point on it."""

from typing import Any, Self

import numpy as np
import pandas as pd

try:
    from sklearn.base import BaseEstimator, RegressorMixin
    from sklearn.model_selection import check_cv
    from sklearn.utils import check_random_state
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "lars.sklearn needs the extra lars-regression[sklearn]. To add it, run: "
        "pip install 'scikit-learn>=1.6'"
    ) from error

from lars._api import lars
from lars._base._options import choice, count
from lars._results._cv import LarsCV
from lars._results._fit import LarsFit

__all__ = ["LarsRegressor"]

_SPARSE = ("csr", "csc", "coo")
_OWN = ("criterion", "cv", "rule", "random_state")


class LarsRegressor(RegressorMixin, BaseEstimator):
    """Least Angle Regression and its relatives. Other parameters are those of `lars.lars`.

    Parameters
    ----------
    criterion
        How to choose the point: "cp", "bic" or "cv". Where the noise variance is unknown, the
        first two fall back to "cv".
    cv
        A number of folds, or a scikit-learn splitter or list of splits whose test sets divide
        the rows between them.
    rule
        For cross-validation: "min" or "1se".
    random_state
        Seeds the folds.

    Attributes
    ----------
    coef_, intercept_
        The chosen model.
    path_
        The whole `LarsFit`.
    step_
        The chosen point, as a possibly fractional step.
    criterion_
        The criterion that was used.
    cv_
        The `LarsCV`, or None if there was no cross-validation.

    Examples
    --------
    >>> from lars.sklearn import LarsRegressor
    >>> data = lars.datasets.diabetes()
    >>> model = LarsRegressor().fit(data.drop(columns="y"), data["y"])
    >>> model.step_, model.criterion_
    (7, 'cp')
    """

    def __init__(
        self,
        *,
        type: str = "lasso",
        criterion: str = "cp",
        cv: Any = 10,
        rule: str = "min",
        positive: bool = False,
        hybrid: bool = False,
        backward: bool = False,
        normalize: bool = True,
        intercept: bool = True,
        max_steps: int | None = None,
        sigma2: float | str | None = None,
        penalty_factor: Any = None,
        use_gram: bool | None = None,
        trace: bool = False,
        progress: bool | None = None,
        random_state: Any = 0,
    ) -> None:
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
        self.sigma2 = sigma2
        self.penalty_factor = penalty_factor
        self.use_gram = use_gram
        self.trace = trace
        self.progress = progress
        self.random_state = random_state

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> Self:
        """Fit the path and choose a point. `sample_weight` is `weights` in `lars.lars`.

        Examples
        --------
        >>> from lars.sklearn import LarsRegressor
        >>> data = lars.datasets.diabetes()
        >>> LarsRegressor().fit(data[["bmi"]], data["y"], data["sex"]).coef_.round(1).tolist()
        [10.8]
        """
        criterion = choice(self.criterion, "criterion", ("cp", "bic", "cv"))
        rule = choice(self.rule, "rule", ("min", "1se"))
        # The path keeps its data, and a pipeline may reuse the caller's array, so take a copy.
        X, y = validate_data(
            self, X, y, accept_sparse=_SPARSE, dtype=np.float64, y_numeric=True, copy=True
        )
        if hasattr(self, "feature_names_in_") and isinstance(X, np.ndarray):
            X = pd.DataFrame(X, columns=self.feature_names_in_, copy=False)
        if sample_weight is not None:
            scalar = np.isscalar(sample_weight)
            sample_weight = np.full(len(y), sample_weight) if scalar else np.asarray(sample_weight)
        options = {
            name: value for name, value in self.get_params(False).items() if name not in _OWN
        }
        path = self.path_ = lars(X, y, weights=sample_weight, **options)
        self.criterion_ = "cv" if np.isnan(path.sigma2) else criterion
        self.cv_: LarsCV | None = None
        if not path.n_steps:
            self.step_: float = 0
        elif self.criterion_ == "cv":
            self.cv_ = self._cross_validate(path, X, y)
            self.step_ = float(self.cv_.step(rule))
        else:
            self.step_ = path.best_step(criterion)
        coef = path.coef(step=self.step_).to_numpy()
        self.intercept_, self.coef_ = float(coef[0]), coef[1:].copy()
        return self

    def _cross_validate(self, path: LarsFit, X: Any, y: np.ndarray) -> LarsCV:
        if np.isscalar(self.cv):
            seed = self.random_state
            seed = check_random_state(seed).randint(2**31) if hasattr(seed, "randint") else seed
            return path.cv(max(2, min(count(self.cv, "cv", 2), path.nobs)), seed=seed)
        labels, tested = np.zeros(len(y), int), np.zeros(len(y), int)
        for fold, (train, test) in enumerate(check_cv(self.cv).split(X, y)):
            labels[test] = fold
            tested[test] += 1 if len(train) + len(test) == len(y) else 2
        if not np.all(tested == 1):
            raise ValueError(
                "cv must test every row once, and train on all the others. Use a number of folds "
                "or KFold; for other splits, tune max_steps with GridSearchCV."
            )
        return path.cv(labels)

    def predict(self, X: Any) -> np.ndarray:
        """Return the chosen model's predictions.

        Examples
        --------
        >>> from lars.sklearn import LarsRegressor
        >>> data = lars.datasets.diabetes()
        >>> LarsRegressor().fit(data[["bmi"]], data["y"]).predict(data[["bmi"]]).shape
        (442,)
        """
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse=_SPARSE, dtype=np.float64, reset=False)
        return self.path_.predict(X, step=self.step_).to_numpy(copy=True)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        tags.regressor_tags.poor_score = self.max_steps is not None
        return tags
