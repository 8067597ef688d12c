# %% [markdown]
# # Choosing a model
#
# A path holds a model for every amount of shrinkage. Which tool picks one depends on what you want.
#
# | You want | Use | Beware |
# | --- | --- | --- |
# | A quick choice, from many rows | `fit.coef("cp")` or `"bic"` | It needs the noise variance. |
# | A quick choice, from few rows | `fit.coef("aicc")` | It is poor if many columns matter. |
# | Good predictions | `fit.cv(repeats=5)` | It keeps columns of noise. |
# | Nearly as good, with fewer columns | `cv.coef("1se")` | It shrinks them more. |
# | An honest error, with clustered rows | `fit.cv(groups="patient")` | It needs enough groups. |
# | Better predictions | `fit.tune(hybrid=[...], ridge=[...])` | No p-values follow it. |
# | Columns that would be chosen again | `fit.stability()` | It misses weak effects. |
# | Intervals and p-values | [`inference()`](after_selection.md) | They are wider than `lm`'s. |
#
# The plot follows each coefficient along the path, and numbers the steps along the top.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import lars

df = lars.datasets.diabetes()
fit = lars.fit("y ~ .", df)
fit.plot()
plt.show()

# %% [markdown]
# ## Cp
#
# Cp is `Rss / sigma2 - n + 2 Df`, with sigma2 from the full least squares model. BIC charges
# `log(n)` for a parameter in place of 2, and so tends to pick smaller models. Here they agree.

# %%
print(fit.best_step("cp"), fit.best_step("bic"))
fit.plot("step", "Cp")
plt.show()

# %% [markdown]
# Df counts the active columns and the intercept. The paper backs that count for LAR, and roughly
# for the Lasso. Stepwise and the hybrid fit more closely than their count admits, so their Cp is
# too hopeful: cross-validate them instead. The bootstrap shows by how much. Stepwise's first step
# costs most, since the noise decides between two quite different fits, on `bmi` or on `s5`.

# %%
figure, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for type, ax in zip(["lar", "stepwise"], axes, strict=True):
    lars.fit("y ~ quad(.)", df, type=type, max_steps=20).bootstrap_df(seed=1).plot(ax=ax)
plt.show()

# %% [markdown]
# ## Cross-validation
#
# `cv` repeats the whole procedure without each fold, so it needs neither Df nor sigma2. The rule
# `"min"` takes the least error, and `"1se"` the simplest model within one standard error of it.
# Where the curve is flat, as here, the minimum moves with the folds. Repeats steady it, and show
# how far it moves.

# %%
cv = fit.cv(repeats=5, seed=1)
print(cv)
cv.plot()
plt.show()

# %%
choices = {"Cp": fit.coef("cp"), "CV min": cv.coef("min"), "CV 1se": cv.coef("1se")}
print(pd.DataFrame(choices).round(2))

# %% [markdown]
# If rows come in clusters, pass `groups=`, or each fold is tested on near copies of its training
# rows. [Cross-validation](../docs/cross_validation.md) has the other kinds of folds.
#
# ## More columns than rows
#
# Here the first five of 1,000 columns matter. The full model fits exactly, and says nothing about
# the noise, so there is no Cp. AICc needs no noise variance, and neither does cross-validation.

# %%
rng = np.random.default_rng(0)
x = rng.standard_normal((100, 1000))
truth = np.pad([3, -2, 2, 1.5, -1], (0, 995))
wide = lars.lars(x, x @ truth + rng.standard_normal(100))


def judge(name: str, coef: pd.Series) -> None:
    error = 1 + ((coef - np.append(0, truth)) ** 2).sum()  # on new rows; 1 is the least possible
    print(f"{name}: {np.count_nonzero(coef[1:])} columns, error {error:.2f}")


judge("AICc", wide.coef("aicc"))
judge("CV", wide.cv(seed=1).coef())

# %% [markdown]
# ## The relaxed Lasso and the elastic net
#
# The Lasso shrinks the true effects too, so it must let noise in to fit them well. `hybrid` goes a
# share of the way to least squares on the chosen columns, which helps when a few effects are
# strong. `ridge` helps in the opposite case: many weak effects, or correlated columns. `tune` lets
# the same folds decide.

# %%
tuned = wide.tune(ridge=[0, 0.1], hybrid=[0, 0.5, 1], seed=1)
print(tuned)
judge("Tuned", tuned.coef())
tuned.plot()
plt.show()

# %% [markdown]
# ## Which columns would be chosen again?
#
# A model that predicts well may owe many of its columns to chance. `stability` refits on 100 halves
# of the rows, and selects the columns that keep entering early. It bounds the number of false
# selections, [under an assumption](../docs/stability.md#how-far-the-bound-holds), and the price is
# that weaker effects are missed.

# %%
stability = wide.stability(seed=1)
print(stability)
stability.plot()
plt.show()
