"""What is recorded beside each stored example.

All but `later_numbers` keep to the interface of the first release.

Stored formulas refer to `halved` by this module's name, so neither may move.
"""

import numpy as np

import lars

N_ROWS = 40


def halved(values):
    return values / 2


def rows(start=0):
    """Return the training rows, or with `start=N_ROWS` new ones."""
    data = lars.datasets.diabetes()[start : start + N_ROWS][["y", "age", "sex", "bmi", "bp", "s5"]]
    number = np.arange(N_ROWS)
    data = data.astype(float).assign(g=np.array(["m", "B", "z"])[number % 3], w=number % 4)
    return data.assign(bp=data["bp"].where(number != 7))


def matrix(start=0):
    return rows(start)[["age", "sex", "bmi", "s5"]]


def offsets():
    """Return an offset for each row, for the matrix fit that takes one."""
    return np.arange(N_ROWS) % 5 / 10


def own_numbers(result):
    """Return what a result gives without a Dask frame's rows."""
    match type(result).__name__:
        case "LarsFit":
            return _numbers_of_fit(result)
        case "LarsCV":
            rules = ("min", "1se") if result.table["SE"].notna().all() else ("min",)
            chosen = {rule: _listed([result.best(rule), *result.coef(rule)]) for rule in rules}
            return chosen | {
                "mode": result.mode,
                "table": _listed(result.table.reset_index().dropna(axis=1)),
                "predict": _listed(result.predict(_new_data(result.fit))),
            }
        case "LarsModel":
            words = repr(
                (result.variables, result.formula, result.family, list(result.coef().index))
            )
            return _survival_curves(result) | {
                "words": words,
                "place": _listed([result.step, result.lambda_, result.nobs]),
                "table": _listed(result.summary()),
                "predict": _listed(result.predict(rows(N_ROWS))),
            }
        case "LarsStability":
            words = repr((list(result.table.index), result.selected))
            return {"words": words, "table": _listed(result.table), "bound": _listed(result.bound)}
        case "LarsAssessment":
            words = repr((list(result.table.index), result.level))
            predictions = _listed(result.predictions)
            return {"words": words, "table": _listed(result.table), "predictions": predictions}
        case "BootstrapDf":
            return {"table": _listed(result.table.reset_index())}
        case "LarsRegressor" | "LarsClassifier":
            return _numbers_of_fit(result.path_) | {
                "chosen": _listed(np.hstack([result.step_, result.intercept_, *result.coef_])),
                "criterion": result.criterion_,
                "estimates": _listed(result.predict(matrix(N_ROWS))),
            }
        case "Action":
            return {"column": result.column, "kind": result.kind}
        case "InferenceTable":
            words = repr((list(result.index), list(result), list(result.get("Action", []))))
            return {"words": words, "table": _listed(result.select_dtypes("number"))}
    return {"message": str(result)}


def later_numbers(result):
    """Return what a result gives from the state that format 2 added."""
    match type(result).__name__:
        case "LarsFit":
            terms = [[action.term for action in step] for step in result.actions]
            words = repr((result.formula, list(result.centers.index), terms))
            return {"words": words, "centers": _listed(result.centers)}
        case "LarsCV":
            return {"matched_by": result.matched_by, "step": _listed(result.step())}
        case "Action":
            return {"term": result.term}
    return {}


def fold_numbers(cv):
    """Return each split's errors, found again from the folds that a `LarsCV` keeps."""
    from lars._resampling._cross_validation import cross_validated
    from lars._results._parts import Parts

    folds, request = cv._repeatable()
    return {"errors": _listed(cross_validated(folds, Parts.of(cv.fit).solution, request).errors)}


def _numbers_of_fit(fit):
    names = ("lambdas", "norm", "df", "arc_length", "nobs")
    names += ("rss", "r2", "cp", "sigma2") if hasattr(fit, "rss") else ("deviance", "aic")
    offset = {"offset": offsets()} if "offset=..." in fit.__getstate__()["call"] else {}
    return {name: _listed(getattr(fit, name)) for name in names} | {
        "words": repr((fit.type, fit.columns, fit.actions, fit.aliased)),
        "coef": _listed(fit.coef()),
        "predict": _listed(fit.predict(_new_data(fit), step=fit.n_steps / 2, **offset)),
    }


def _survival_curves(model):
    if model.family != "cox":
        return {}
    return {"survival": _listed(model.predict(rows(N_ROWS), type="survival", times=[100, 200]))}


def row_numbers(fit):
    """Return what a fit gives from its training rows."""
    residuals, columns = (
        part.compute() if hasattr(part, "compute") else part
        for part in (fit.residuals(step=2), fit.model_matrix())
    )
    cv = fit.cv(np.arange(N_ROWS) % 3, mode="step", index=[0, 1, 2])
    return {
        "index": repr([str(label) for label in residuals.index]),
        "residuals": _listed(residuals),
        "model_matrix": _listed(columns.sum()),
        "cv": _listed(cv.table),
    }


def _new_data(fit):
    if "x1" in fit.columns:
        return matrix(N_ROWS).to_numpy()
    return rows(N_ROWS).assign(lazy=np.arange(N_ROWS))


def _listed(values):
    return np.asarray(values, float).tolist()
