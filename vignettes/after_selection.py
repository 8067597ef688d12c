# %% [markdown]
# # After selection
#
# Cp has chosen seven of the diabetes data's ten columns. Where are their standard errors? A refit
# by least squares treats the seven as if they had been named in advance. But they were picked for
# looking strong, so its p-values tend to be too small. `inference` allows for the choice.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import lars

df = lars.datasets.diabetes()
fit = lars.fit("y ~ .", df)
table = fit.inference("cp")
print(table)

# %% [markdown]
# `Estimate` is that of least squares on the chosen columns, not the shrunken one of
# `fit.coef("cp")`. `SE` is its standard error under the full model's sigma2. `Lower`, `Upper` and
# `P` allow for selection, and the interval need not be centred on the estimate. The plot sets it
# beside the interval that ignores selection.
# Its scale is standard deviations of y for each standard deviation of the column.

# %%
table.plot()
plt.show()

# %% [markdown]
# A strong column such as `bmi` would have been chosen anyway, and its interval hardly changes. `s1`
# is 2.1 standard errors from zero, which a refit would call significant. Here its P is 0.22.
#
# ## What the intervals are for
#
# They are for the chosen model's coefficients: those that least squares on these seven columns
# would give if there were no noise. Each is adjusted for the other six, and for no column that was
# left out. The full model's coefficients are other quantities, as `s1` and `s3` show.

# %%
full = fit.coef(step=fit.n_steps)
print(pd.DataFrame({"Chosen model": table["Estimate"], "Full model": full[table.index]}).round(2))

# %% [markdown]
# Of all the responses for which Cp would choose exactly these columns, 95% give an interval that
# covers its coefficient. That holds for each row alone, with no correction for testing seven. A
# column that was left out has no row, which is no evidence that it has no effect.
#
# ## What they assume
#
# - The errors are independent and normal, with one variance (divided by any weights). By default
#   it is the full model's estimate, and these are t intervals. With more columns than rows, pass
#   `sigma2=` a number, or `"cv"` for a rough estimate.
# - The rule that you name made the whole choice. Nothing allows for trying several formulas, rules
#   or values of `ridge`, and reporting the best.
#
# The chosen model need not be the true one.
#
# If the variances differ, ask for a sandwich. If rows come in groups, such as patients in a clinic,
# pass `cluster="clinic"`. `terms` saves the work for the columns that you will not report.

# %%
print(fit.inference("cp", vcov="HC3", terms=["bmi", "s1", "age"]))

# %% [markdown]
# ## Name the rule that you used
#
# | The model was chosen by | Write |
# | --- | --- |
# | The least Cp or BIC | `fit.inference("cp")`, `fit.inference("bic")` |
# | Cross-validation | `cv.inference("min")`, `cv.inference("1se")` |
# | A point fixed before you saw y | `fit.inference(step=4)`, `fit.inference(lambda_=100)` |
#
# A step that you read off the Cp table was not fixed in advance. `step=7` gives the same columns as
# `"cp"` here, but only `"cp"` allows for the way that they were found.
#
# Every kind of path is served, with its weights, forced terms, heredity or ridge. After
# cross-validation, the choice is repeated on the same folds.

# %%
cv = fit.cv(seed=1)
print(cv.inference("1se"))

# %% [markdown]
# ## Pure noise
#
# Here y has nothing to do with any of 20 columns. We take the first that enters, 100 times over.
# A valid 95% interval should leave out zero about 5% of the time.

# %%
rng = np.random.default_rng(0)
x = rng.standard_normal((100, 20))
fits = [lars.lars(x, y, max_steps=1, sigma2=1) for y in rng.standard_normal((100, 100))]
rows = pd.concat([each.inference(step=1) for each in fits])
print(f"Ignoring selection:     {(rows['Estimate'].abs() > 1.96 * rows['SE']).mean():.0%}")
print(f"Allowing for selection: {((rows['Lower'] > 0) | (rows['Upper'] < 0)).mean():.0%}")

# %% [markdown]
# [Inference](../docs/inference.md) has the method, and a longer simulation with correlated columns
# and weak signals.
#
# ## When an interval is very long
#
# If a slightly different estimate would have changed the choice, the data say little about that
# coefficient beyond the choice itself. LAR's least Cp has the same seven columns as the Lasso's,
# but LAR would have chosen others had the estimate for `s5` been 50, not 49. Its interval is valid,
# and nearly useless. Such an interval can even leave out its own estimate, as that of `s1` does.

# %%
lar = lars.fit("y ~ .", df, type="lar")
print(lar.inference("cp"))

# %% [markdown]
# `bounded=True` prevents such lengths. Its 95% holds on average over the models that might be
# chosen, and no longer given this one.

# %%
print(lar.inference("cp", bounded=True))

# %% [markdown]
# Settle on the type of path and on `bounded` beforehand. To pick what gives the shorter intervals
# is one more choice that nothing allows for.
#
# ## The effect of a treatment
#
# It is tempting to force a treatment in, let the Lasso choose the controls, and read the
# treatment's coefficient as its effect. In these simulated data the true effect is 0.5. Five of 100
# controls decide the dose, and they lower the outcome.

# %%
rng = np.random.default_rng(0)
study = pd.DataFrame(rng.standard_normal((300, 100))).add_prefix("x")
need = study[["x0", "x1", "x2", "x3", "x4"]].sum(axis=1)
study["dose"] = need + 0.7 * rng.standard_normal(300)
study["y"] = 0.5 * study["dose"] - 0.4 * need + rng.standard_normal(300)

forced = lars.fit("y ~ .", study, penalty_factor={"dose": 0})
print(forced.inference("bic", terms="dose"))

# %% [markdown]
# The dose stands in for the five confounders, so the Lasso has little use for them. The interval is
# right for the dose's coefficient in a model without them, and that is not its effect.
#
# Double selection (Belloni, Chernozhukov and Hansen 2014, *Review of Economic Studies* 81, 608-650)
# keeps the controls that predict the outcome, and also those that predict the treatment. Then it
# fits least squares, which is the path's end at `lambda_=0`.

# %%
controls = set()
for formula in ("y ~ . - dose", "dose ~ . - y"):
    controls |= set(lars.fit(formula, study).coef("bic", nonzero=True).index) - {"Intercept"}
both = lars.fit("y ~ .", study[["y", "dose", *sorted(controls)]])
print(both.inference(lambda_=0, vcov="HC3").loc[["dose"]].round(2))

# %% [markdown]
# This interval makes no allowance for the two selections. It needs none in large samples, if a few
# of the controls account for all the confounding.
#
# ## Odds ratios
#
# The same call serves logistic, Poisson and Cox fits. Here AIC chooses among nine risk factors for
# coronary heart disease, and `exponentiate=True` gives the odds ratio for one unit of each.

# %%
heart = lars.fit("chd ~ .", lars.datasets.heart(), family="binomial")
ratios = heart.inference("aic", exponentiate=True)
print(ratios)

# %% [markdown]
# The estimates are those of `glm` on the seven columns. Family history would have been chosen
# anyway, and has nearly `glm`'s interval. `obesity` only just got in, so the data say little of it:
# its interval reaches 1.20, where `glm`'s stops at 1.02.

# %%
ratios.plot()
plt.show()

# %% [markdown]
# `vcov` and `cluster` work as before. For counts that vary more than the family allows, fit with
# `family="quasipoisson"`. If you chose nothing, `lambda_=0` gives the full model's usual table.
#
# ## Testing the steps
#
# `step_tests` asks another question: does each column, as it enters, add anything to those before
# it? For a false discovery rate near 10%, stop at the last step whose `ForwardStop` is at most 0.1.
# That is step 5.

# %%
print(lar.step_tests())

# %% [markdown]
# ## How this differs from R's `larInf`
#
# `larInf`, in the selectiveInference package, rests on the same idea, but conditions on more. The
# more that is held fixed, the less of the data is left to test with.
#
# | | `larInf` | `inference` |
# | --- | --- | --- |
# | Conditions on | The columns, their order, their signs and more | The set of columns |
# | Paths | LAR | Every kind |
# | Rules | A fixed step, or a rise in AIC | Cp, AIC, BIC, cross-validation or a fixed point |
# | P-values | One-sided | Two-sided |
# | Interval ends | Can be infinite | Finite |
# | Level and noise | `alpha = 0.1`, `sigma` | `level=0.95`, `sigma2` |
#
# `step_tests` is the match for `larInf`'s table by step. `Spacing` and `CovTest` equal its
# `modspac` and `covtest`. `P` conditions on less than its `pv`: for `sex` at step 5, `pv` is 0.32
# and `P` is 0.012.
