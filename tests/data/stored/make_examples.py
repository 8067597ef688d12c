"""Store an example of every public class, with the numbers that it gives, in the current format.

Run this once for each format, with the release that first writes it:

    python tests/data/stored/make_examples.py [suffix of the file's name]
"""

import gzip
import pickle
import sys
from importlib.metadata import version
from pathlib import Path

import dask.dataframe as dd
import numpy as np
import pandas as pd
from dateutil import tz
from scipy import sparse

sys.path.append(str(Path(__file__).parents[2]))
from support.stored import (
    N_ROWS,
    fold_numbers,
    halved,  # noqa: F401
    later_numbers,
    matrix,
    offsets,
    own_numbers,
    row_numbers,
    rows,
)
from support.tuning import FACTORS_AS_LEVELS, tuned

import lars
from lars.sklearn import LarsClassifier, LarsRegressor

FORMAT = lars.lars(np.eye(2), [0, 1]).__getstate__()["format"]
DATA, X, Y = rows(), matrix(), rows()["y"]
OPTIONS = [
    {"type": "lar"},
    {"type": "stagewise"},
    {"type": "stepwise"},
    {"positive": True},
    {"hybrid": True},
    {"backward": True},
    {"normalize": False},
    {"intercept": False},
    {"max_steps": 2},
    {"sigma2": 2000},
    {"sigma2": "cv"},
    {"use_gram": False},
    {"progress": False},
    {"weights": DATA["w"]},
    {"penalty_factor": [0, 1, 2, np.inf]},
]
ZONES = {
    "zoneinfo": "Europe/Oslo",
    "dateutil": tz.gettz("Europe/Oslo"),
    "dateutil offset": tz.tzoffset(None, -5400),
    "offset": "+05:30",
}


def fits_in_memory():
    yield "array", lars.lars(X.to_numpy(), Y.to_numpy())
    yield "sparse", lars.lars(sparse.csr_array(X.to_numpy()), Y)
    for options in OPTIONS:
        ((name, value),) = options.items()
        yield f"{name}={value}" if np.isscalar(value) else name, lars.lars(X, Y, **options)
    for name, zone in ZONES.items():
        index = pd.date_range("2020-03-10", periods=N_ROWS, tz=zone)
        yield f"index in {name}", lars.lars(X.set_axis(index), Y.to_numpy())
    indexes = {
        "levels": pd.MultiIndex.from_frame(DATA[["g", "w"]]),
        "categories": pd.CategoricalIndex(DATA["g"], list("zmB"), ordered=True),
        "periods": pd.period_range("2020-01", periods=N_ROWS, freq="M"),
        "intervals": pd.interval_range(0, N_ROWS),
    }
    for name, index in indexes.items():
        yield f"index of {name}", lars.lars(X.set_axis(index), Y.to_numpy())
    yield "formula", lars.fit("log(y) ~ g * bmi + ns(age, 2) + offset(s5) + bp", DATA, weights="w")
    yield "subset", lars.fit("y ~ . - 1", DATA, subset="age > 25 & !is.na(bp)")
    yield "vectors", lars.fit("y ~ g + bmi", DATA, subset=Y > 60, weights=DATA["w"] + 1)
    yield "quad", lars.fit("y ~ quad(bmi, s5, sex)", DATA, na_action="fail")
    yield "main effects first", lars.fit("y ~ (bmi + s5 + bp)^2", DATA, main_effects_first=3)
    yield "own function", lars.fit("y ~ halved(bmi) + np.log(s5) + bp", DATA)


def fits_on_dask():
    frame = dd.from_pandas(DATA, npartitions=3)
    yield "dask", lars.fit("y ~ g + scale(bmi) + bp", frame, weights="w", subset="age > 25")
    first = lars.fit("y ~ np.sqrt(age) + factor(sex) + scale(s5)", frame)
    on_matrix = lars.lars(X, Y)
    lazy = {
        "residuals": first.residuals(step=2),
        "predictions": first.predict(frame)[1],
        "model matrix": first.model_matrix()["np.sqrt(age)"],
        "predictions from a matrix": on_matrix.predict(frame, step=2),
        "own call of predict": frame.map_partitions(on_matrix.predict, step=2, meta=(None, float)),
    }
    if FORMAT >= 4:
        lazy["held-out predictions"] = first.cv(3, seed=0).held_out()
        lazy["leverages"] = first.diagnostics(step=2)["Leverage"]
    for name, column in lazy.items():
        yield f"dask with {name}", lars.fit("y ~ lazy + bp + g", frame.assign(lazy=column))


def other_results():
    fit, folds = lars.fit("y ~ bmi + s5 + g + age", DATA), np.arange(N_ROWS) % 4
    for mode in ("fraction", "step", "norm", "lambda"):
        yield f"cv by {mode}", fit.cv(4, mode=mode, seed=0)
    on_dask = lars.fit("y ~ bmi + s5 + g", frame := dd.from_pandas(DATA, npartitions=2))
    yield "cv with labels", fit.cv(folds)
    yield "cv on dask", on_dask.cv(4, seed=0)
    yield "cv with lazy labels", on_dask.cv(frame["w"])
    yield "bootstrap", fit.bootstrap_df(20, seed=0)
    yield "regressor", LarsRegressor().fit(X, Y)
    yield "regressor with cv", LarsRegressor(criterion="cv", cv=4, rule="1se").fit(X, Y)
    yield "action", fit.actions[0][0]
    yield "warning", lars.LarsWarning("Look again.")


def other_families():
    labelled = DATA.assign(high=np.where(Y > 140, "yes", "no"))
    logistic = lars.fit("high ~ g + bmi + s5", labelled, family="binomial")
    yield "binomial", logistic
    yield "binomial cv", logistic.cv(3, measure="auc", seed=0)
    yield "trials", lars.fit("cbind(w, sex) ~ bmi + s5", DATA, family="binomial", hybrid=True)
    yield "poisson", lars.fit("y ~ g + bmi + offset(log(age))", DATA, family="poisson", ridge=1)
    yield "classifier", LarsClassifier().fit(X, Y > 140)


def added_in_format_2():
    yield "ridge", lars.lars(X, Y, ridge=0.5)
    yield "group", lars.lars(X, Y, type="lar", group=[0, 0, 1, 2])
    yield "terms", lars.fit("y ~ g + ns(age, 2) + bmi", DATA, type="lar", group=True)
    heredity = lars.fit("y ~ g * bmi + s5", DATA, type="lar", heredity=True)
    yield "heredity", heredity
    yield "action with a term", next(a for step in heredity.actions for a in step if a.term == "g")
    yield "exclude", lars.fit("y ~ g + bmi + bp", DATA, na_action="exclude", weights="1/age")
    formula = "y ~ polym(bmi, s5, degree = 2) + C(g, contr.sum(3)) + addNA(bp > 90) + paste(sex)"
    yield "more functions", lars.fit(formula, DATA)
    yield (
        "large integers",
        lars.fit(f"y ~ bmi + I(w + {2**60 + 1} > max(w + {2**60 + 1}) - 2)", DATA),
    )
    yield "factors as levels", with_factors_as_levels("y ~ g * bmi + C(factor(w), helmert) + s5")
    frame = dd.from_pandas(DATA, npartitions=2)
    yield "dask with ridge", lars.fit("y ~ g + bmi + bp", frame, ridge=0.5)
    yield "dask with heredity", lars.fit("y ~ g * bmi", frame, type="lar", heredity=True)
    fit = lars.fit("y ~ bmi + s5 + g + age", DATA)
    yield "cv with splits", fit.cv([(range(20), range(20, 30)), (range(30), range(30, 40))])
    yield "cv with a validation set", fit.cv([(range(25), range(25, 40))])
    unsound = lars.fit("y ~ bmi + s5 + I(bmi + age / 1000)", DATA).cv(4, seed=0)
    assert unsound.matched_by == "lambda"
    yield "cv with unsound fractions", unsound
    yield "inference", fit.inference("cp")
    yield "step tests", fit.step_tests()
    yield "regressor with ridge", LarsRegressor(ridge=0.5).fit(X, Y)


def combinations():
    """Variants together, and the results that are built on them."""
    two_stages = {"main_effects_first": True, "formula": "y ~ (bmi + s5 + age)^2"}
    kinds = {
        "two stages by Cp": two_stages,
        "two stages with a hybrid": two_stages | {"hybrid": True},
        "two stages with a ridge": two_stages | {"ridge": 0.2},
        "short backward ridge": {"backward": True, "ridge": 0.2, "max_steps": 3},
        "backward hybrid": {"backward": True, "hybrid": True},
        "positive stagewise": {"type": "stagewise", "positive": True},
        "hybrid by terms": {"type": "lar", "heredity": True, "hybrid": True},
        "forced terms": {"type": "lar", "group": True, "penalty_factor": {"g": 0}},
        "terms on a working set": {"type": "lar", "heredity": True, "use_gram": False},
        "collinear": {"formula": "y ~ bmi + s5 + I(bmi + s5) + I(2 * bmi) + age"},
    }
    for name, options in kinds.items():
        fit = lars.fit(**{"formula": "y ~ g * bmi + s5", "data": DATA} | options)
        yield name, fit
        yield f"cv of {name}", fit.cv(3, seed=0)
    fit = lars.fit("y ~ bmi + s5 + age", DATA, sigma2="cv")
    yield "inference after cv", fit.cv(3, seed=0).inference()
    yield "inference with clusters", fit.inference(2, cluster=np.arange(len(DATA)) % 20)
    yield "inference on no column", fit.inference(0)
    yield "cv at given points", fit.cv(3, mode="lambda", index=[100, 10], seed=0)
    yield "bootstrap of residuals", fit.bootstrap_df(20, resample="residuals", seed=0)


def chosen_models():
    fit = lars.fit("log(y) ~ g * bmi + ns(age, 2) + offset(s5 / 10) + bp", DATA, weights="w")
    yield "model", fit.model(step=4.5)
    yield "model of a matrix", lars.lars(X, Y).model()
    yield "logistic model", lars.fit("y > 140 ~ bmi + s5 + g", DATA, family="binomial").model()


def surer_choices():
    fit = lars.fit("y ~ bmi + s5 + g + age", DATA)
    yield "relaxed", lars.lars(X, Y, hybrid=0.5, positive=True)
    yield "relaxed poisson", lars.lars(X, Y, hybrid=0.5, family="poisson")
    yield "cv with repeats and groups", fit.cv(3, groups=np.arange(N_ROWS) // 4, repeats=2, seed=0)
    yield "tuned", fit.tune(3, ridge=[0, 0.5], hybrid=[0, 0.5], seed=0)
    yield "stability", fit.stability(2, pairs=5, seed=0)
    on_dask = lars.fit("y ~ bmi + s5 + g", dd.from_pandas(DATA, npartitions=2))
    yield "cv on dask with groups", on_dask.cv(2, groups="w", repeats=2, seed=0)


def survival():
    formula = "Surv(y, w > 0) ~ g + bmi + s5"
    fit = lars.fit(formula, DATA)
    yield "cox", fit
    yield "cox model", fit.model(step=3)
    yield "cox cv", fit.cv(3, measure="concordance", seed=0)
    yield "cox inference", fit.inference(2, exponentiate=True)
    yield "cox assessment", fit.model(step=3).assess(rows(N_ROWS))
    yield "cox by terms", lars.fit(formula, DATA, group=True, ties="breslow", hybrid=True)
    intervals = "Surv(age / 4, y, 1 + (w > 0)) ~ bmi + s5 + bp + strata(sex)"
    stratified = lars.fit(intervals, DATA, weights="w + 1")
    yield "cox with intervals and strata", stratified
    yield "cox model with strata", stratified.model(step=2)
    yield "cox of a matrix", lars.lars(X, np.column_stack([Y, DATA["w"] > 0]), family="cox")


def added_in_format_4():
    quasi = {"quasipoisson": "y", "quasibinomial": "cbind(w, sex)"}
    for family, response in quasi.items():
        fit = lars.fit(f"{response} ~ g + bmi + s5", DATA, family=family)
        yield family, fit
        yield f"{family} model", fit.model(step=2)
    yield "offset", lars.lars(X, Y, family="poisson", offset=offsets())
    yield "weighted classifier", LarsClassifier(class_weight="balanced").fit(X, Y > 200)
    logistic = lars.fit("y > 140 ~ g * bmi + s5", DATA, family="binomial", heredity=True)
    yield "binomial with heredity", logistic
    yield "binomial stability", logistic.stability(2, pairs=5, seed=0)
    yield "binomial assessment", logistic.model(step=2).assess(rows(N_ROWS))
    yield "poisson lar", lars.lars(X, Y, family="poisson", type="lar")
    counts = DATA.assign(yes=Y // 10, no=20 + DATA["w"])
    table = lars.fit("cbind(yes, no) ~ g + factor(sex)", counts[:6], family="binomial")
    yield "cv of a frequency table", table.cv(3, seed=0)
    cv = lars.fit("y ~ bmi + s5 + age", DATA).cv(3, groups=np.arange(N_ROWS) // 4, seed=0)
    yield "cv that keeps its groups", cv
    yield "validation", cv.validate(folds=3, seed=0)


def with_factors_as_levels(formula):
    """Fit as on a large frame, whose wide factors are never written out as columns."""
    with tuned(**FACTORS_AS_LEVELS):
        fit = lars.fit(formula, DATA)
    assert b"is_coded" in pickle.dumps(fit)
    return fit


def example(result):
    recorded = {
        "pickle": pickle.dumps(result, protocol=4),
        "own": own_numbers(result),
        "rows": row_numbers(result) if isinstance(result, lars.LarsFit) else None,
    }
    if FORMAT >= 2:
        recorded["later"] = later_numbers(result)
        recorded["folds"] = fold_numbers(result) if isinstance(result, lars.LarsCV) else None
    return recorded


def require_every_record(pickles):
    from lars._storage._schema import RECORDS

    if absent := [kind for kind in RECORDS if kind.encode() not in pickles]:
        sys.exit(f"No example holds the records {absent}. Add one to this script.")


def main():
    results = dict([*fits_in_memory(), *fits_on_dask(), *other_results()])
    if FORMAT >= 2:
        results |= dict([*added_in_format_2(), *combinations()])
    if FORMAT >= 3:
        results |= dict([*chosen_models(), *other_families(), *surer_choices()])
    if FORMAT >= 4:
        results |= dict([*survival(), *added_in_format_4()])
    public = {name for name in lars.__all__ if isinstance(getattr(lars, name), type)}
    if absent := public - {type(result).__name__ for result in results.values()}:
        sys.exit(f"No example is a {' or a '.join(sorted(absent))}. Add one to this script.")
    examples = {name: example(result) for name, result in results.items()}
    if FORMAT >= 4:
        require_every_record(b"".join(recorded["pickle"] for recorded in examples.values()))
    versions = {name: version(name) for name in ("dask", "pandas")}
    # Mode "x" never replaces a file.
    name = "_".join(["examples", str(FORMAT), *sys.argv[1:]])
    with gzip.open(Path(__file__).with_name(f"{name}.pickle.gz"), "xb") as file:
        pickle.dump({"versions": versions, "examples": examples}, file, protocol=4)


if __name__ == "__main__":
    main()
