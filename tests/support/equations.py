"""Models whose equations R has evaluated, in tests/data/equations."""

import gzip
import pickle
import re
import warnings
from functools import cache

import numpy as np
import pandas as pd

import lars
from support import DATA, stored

N_TRAINING, N_NEW = 150, 30
ODD_NAMES = [
    *("soil pH", "back`tick", 'say "x"', "it's", "back\\slash", "two\nlines", "tab\tcr\r"),
    *("if", "NA_real_", "2nd", ".5x", "_x", "größe", "Intercept", "c", "T", "esc\x1b\u202e"),
    "x` + stop('ran') + `y",
]
ODD_LEVELS = ["a", '") + stop("ran', "b\\", "`", "1\n2", "'", "NA", "é😀", "\x1b\u202e", "p, 'q'"]
_REFUSED = re.compile(r"halved|\d{19}")  # A Python function, and an integer that R cannot hold.

FORMULAS = {
    "terms": "a * b + g / a + h:g + t + I(a^2) + I(n * m) + offset(b / 2) + offset(-a)",
    "no intercept": "g + a + t:b - 1",
    "quad": "quad(a, b, k)",
    "operators": "I(-a^2 + (-b)^2) + I(2^-b) + I((a^b)^0.3) + I(a^b^2) + I(a - (b - 1) * +k)"
    " + I(a / (b + 3) / k) + I(a %% 0.7) + I(-a %/% 0.7) + I(b * (k %% 2)) + log(n * m + 1)"
    " + I(1 / (a * k)) + I(a * pi - -b) + {a ** 3 // 2}",
    "logic": "(a > 2) + I(!(b <= 0) & t) + I(!t | k == 2) + xor(t, b >= 1) + I((!t) * a)"
    " + I(k %in% c(1, 3:4)) + I(k %in% seq(2, 8, by = 4)) + I((a < 1) != t) + is.na(gap)"
    " + ifelse(is.na(gap), 0, gap) + I(a > median(a)):b",
    "arithmetic": "abs(b) + sign(b) + sqrt(a) + exp(b) + expm1(-a) + log(a) + log(base = 3, a + k)"
    " + log1p(k) + log2(a + 5) + log10(n) + floor(a) + ceiling(b) + trunc(3 * b) + round(2 * a)"
    " + round(b, 1) + pmin(a, k, 2) + pmax(gap, b, na.rm = TRUE) + gamma(a + 1) + lgamma(a)",
    "trigonometry": "sin(a) + cos(a) + tan(p) + asin(p) + acos(p^3) + atan(b) + sinh(b) + cosh(b)"
    " + tanh(3 * b) + asinh(n) + acosh(k) + atanh(p^9) + atan2(x = a, b) + plogis(a * b)"
    " + qlogis(p) + pnorm(b * k) + qnorm(1 / (1 + a))",
    "summaries": "I((a - mean(a)) / sd(a)) + I(b * var(b) / sum(a) * length(a)) + log(k - min(b))"
    " + I(p > quantile(p, 0.3)) + sqrt(max(n) + m) + pmin(a, IQR(a)) + I(k %in% range(k))"
    " + I(b * (k %in% unique(floor(a)))) + scale(n) + scale(m, 5, FALSE) + center(p)"
    " + scale(b^2, center = FALSE)",
    "contrasts": "C(g, sum) + C(h, contr.helmert) * a + o + C(factor(k), diff) + C(t, contr.SAS)",
    "baselines": "relevel(g, 'south') + C(h, treatment, base = 3) + C(k, Treatment('2'))"
    " + C(o, contr.treatment(3)) + ordered(dose):a + C(t, contr.poly)"
    " + C(factor(b > 0), contr.sum(2))",
    "factors": "factor(dose) + as.factor(k):b + droplevels(h) + as.ordered(g) + addNA(some)"
    " + factor(t)",
    "recoded": "factor(k, levels = 4:1, labels = c('w', 'x', 'y', 'w')) + factor(g, labels = 'L')"
    " + factor(dose, labels = 5:8) + factor(t, labels = c('no', 'yes'))"
    " + factor(ifelse(b > 1, NA, round(p)), exclude = NULL) + addNA(factor(h, exclude = 'x'))",
    "joined": "interaction(g, t) + paste(dose, b > 0, sep = '_') + paste0(some, '!')"
    " + interaction(k, p > 0.5, sep = ':', drop = TRUE):a",
    "intervals": "cut(a, 3) + cut(b, c(-Inf, 0, 1, Inf), right = FALSE)"
    " + cut(k, c(1, 2, 4), c('low', 'high'), include.lowest = TRUE) + cut(p, 0:4 / 4, FALSE)"
    " + cut(n, quantile(n), include.lowest = TRUE, ordered_result = TRUE):a",
    "text": "I(g == 'north') + I('x' != h):a + I(some %in% c('u', NA)) + I(o > 'low'):b"
    " + I(ordered(k) <= 2) + ifelse(b > 0, g, 'none') + I(as.character(k) == round(a))"
    " + I(factor(dose) %in% c(0.3, 1e5)) + I(factor(k) == factor(ceiling(a))):p"
    " + ifelse(t, 'k', k):p",
    "conversions": "as.numeric(o) + as.double(t) + as.integer(3 * b) + as.logical(k - 1)"
    " + as.numeric(as.character(factor(dose))) + as.integer(factor(dose)) + as.character(k):p"
    " + as.numeric(cut(a, 4)) + as.logical(ifelse(p > 0.5, 'T', 'false'))",
    "dates": "I(day - 18000) + I(day > as.Date('2020-03-01')) + wait + sin(moment)"
    " + sin(as.Date(written, '%d/%m/%Y')) + cos(as.Date(moment))",
    "polynomials": "poly(a, 4) + poly(b, 2, raw = TRUE) + poly(p, n, degree = 2)"
    " + polym(k, sin(a), degree = 2, raw = TRUE) + poly(cbind(m, cos(b)), degree = 2)",
    "splines": "ns(a, df = 4) * t + bs(b, df = 5) + ns(p, knots = c(0.6, 0.3)) + ns(m)"
    " + bs(n, degree = 1, knots = 60000, Boundary.knots = c(55000, 70000))",
    "whole bases": "ns(a, df = 3, intercept = TRUE) + bs(b, degree = 2, intercept = TRUE):p - 1",
    "matrices": "cbind(a, poly(b, 2), t) + I(exp(cbind(p, k)) * a) + is.na(cbind(gap, a))",
    "python": "np.log(a) + np.sqrt(p) + np.square(b) + np.maximum(a, k) + np.arctan2(a, b)"
    " + np.where(t, a, b) + a.clip(1, 2) + b.clip(upper = 0) + np.clip(p, 0.5, None) + k.pow(2)"
    " + I(p > p.mean()) + np.ceil(b)",
    "gaps": "gap + some + ns(gap^2, df = 2) + poly(exp(gap), 2) + cut(a, c(0.5, 2, 9))",
    "round integers": "factor(k * 50000) + factor(lakh) + interaction(lakh, t):a + paste(lakh):b",
    "rounding noise": "I(a * (tenth > 0.1) + b)",
}

SURVIVAL = {
    "cox": "Surv(p, t) ~ ns(a, 2) + g * b + offset(y) + strata(h)",
    "slopes by stratum": "Surv(p, t) ~ a * strata(k) + b:strata(g)",
    "crossed strata": "Surv(p, t) ~ a:strata(b > 0, odd, p < 1)",
}


@cache
def rows():
    """Return the training rows, followed by new ones. No seed is used, so every NumPy agrees."""
    n = N_TRAINING + N_NEW
    streams = iter(np.sqrt([q for q in range(2, 200) if all(q % d for d in range(2, q))]))

    def uniform():
        return np.round((np.arange(1, n + 1) ** 2 * next(streams)) % 1 * 0.98 + 0.01, 4)

    def pick(values):
        return np.array(values, dtype=object)[(uniform() * len(values)).astype(int)].tolist()

    day = pd.Timestamp("2020-01-01") + pd.to_timedelta(pick(range(200)), "D")
    columns = {
        "y": uniform(),
        "a": 4 * uniform(),
        "b": 4 * uniform() - 2,
        "p": uniform(),
        "k": pick([1, 2, 3, 4]),
        "n": pick(range(50_000, 80_000, 1000)),
        "m": pick(range(60_000, 90_000, 700)),
        "dose": pick([0.0001, 0.1 + 0.2, 2.5, 1e5]),
        "tenth": pick([0.1, 0.30000000000000004 - 0.2]),
        "t": pick([False, True]),
        "g": pick(["north", "south", "West"]),
        "h": pd.Categorical(pick(["z", "x", "y"]), ["z", "unused", "x", "y"]),
        "o": pd.Categorical(pick(["low", "mid", "high"]), ["low", "mid", "high"], ordered=True),
        "some": pick(["u", "v", None]),
        "gap": np.where(uniform() < 0.25, np.nan, uniform()),
        "day": day,
        "moment": day + pd.to_timedelta(pick(range(0, 24, 3)), "h"),
        "wait": pd.to_timedelta(pick(range(100)), "h"),
        "written": day.strftime("%d/%m/%Y"),
        "lakh": pick([100_000, 2_000_000, 3]),
        "odd": [ODD_LEVELS[i % len(ODD_LEVELS)] for i in range(n)],
    }
    columns["offset"] = columns["p"]
    return pd.DataFrame(columns | {name: uniform() for name in ODD_NAMES})


def _last(formula, data, **options):
    """Return the model at the end of a path, with a ridge so that it has every column."""
    fit = lars.fit(formula, data, ridge=0.5, **options)
    return fit.model(step=fit.n_steps)


def _stored_models():
    for file in sorted((DATA / "stored").glob("examples_[123].pickle.gz")):
        for name, example in pickle.loads(gzip.decompress(file.read_bytes()))["examples"].items():
            if "dask" in name or "lazy" in name or b"sklearn" in example["pickle"]:
                continue
            result = pickle.loads(example["pickle"])
            if isinstance(result, lars.LarsFit) and result.formula:
                result = result.model(step=result.n_steps)
            if isinstance(result, lars.LarsModel) and not _REFUSED.search(result.formula or ""):
                yield f"{file.name.partition('.')[0]}-{name}", result


def cases():
    """Yield each case's name, its model, and the rows on which it is evaluated."""
    train, new = rows()[:N_TRAINING], rows()[N_TRAINING:]
    with warnings.catch_warnings(action="ignore", category=lars.LarsWarning):
        models = {name: _last(f"y ~ {right}", train) for name, right in FORMULAS.items()}
        centred = "y ~ (a + g + poly(b, 2))^2 + I(-2 * a^2 * p / 3) + I(k * t) + log(n):p"
        models["centred"] = _last(centred, train, center=True)
        models["odd names"] = _last("y ~ .", train[["y", "odd", *ODD_NAMES]])
        g, k = train["g"].tolist(), train["k"].to_numpy()  # noqa: F841
        outside = "y ~ relevel(g, 'West') + factor(k) + paste(g, t):a"
        fit = lars.fit(outside, train[["y", "a", "t"]], ridge=0.5)
        models["outside"] = fit.model(step=fit.n_steps)
        models["binomial"] = _last("t ~ a * g + offset(b)", train, family="binomial")
        models["poisson"] = _last("k ~ ns(a, 2) + h + offset(log(p))", train, family="poisson")
        for family in "quasibinomial", "quasipoisson":
            models[family] = _last("p ~ a + g", train, family=family)
        models |= {name: _last(formula, train) for name, formula in SURVIVAL.items()}
        fit = lars.lars(train[["a", "b"]], train[["p", "t"]], family="cox", strata=train["g"])
        models["cox matrix"] = fit.model(step=fit.n_steps)
        models["relaxed"] = lars.fit("y ~ a + b + g", train, hybrid=0.5).model(step=2.5)
        models["null"] = lars.fit("y ~ a + offset(b)", train).model(step=0)
        fit = lars.lars(train[ODD_NAMES], train["y"], intercept=False)
        models["matrix"] = fit.model(step=fit.n_steps)
        fit = lars.lars(train[["a", "b"]], train["k"], family="poisson", offset=train["p"])
        models["matrix with an offset"] = fit.model(step=fit.n_steps)
        earlier = dict(_stored_models())
    yield from ((name, model, new) for name, model in models.items())
    yield from ((name, model, stored.rows()[:8]) for name, model in earlier.items())
