# %% [markdown]
# # Choosing a model
#
# A path holds a model for every amount of shrinkage. Cp and cross-validation each pick one. The
# plot follows each coefficient along the path, and numbers the steps along the top.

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
# for the Lasso. It does not for Stagewise, stepwise or the hybrid. Stepwise and the hybrid fit
# more closely than their count admits, so their Cp is too hopeful. The bootstrap shows by how much.

# %%
figure, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for type, ax in zip(["lar", "stepwise"], axes, strict=True):
    lars.fit("y ~ quad(.)", df, type=type, max_steps=20).bootstrap_df(seed=1).plot(ax=ax)
plt.show()

# %% [markdown]
# The spike at stepwise's step 1 is real, and more replications do not smooth it. Degrees of freedom
# measure how far the fit follows the noise. `bmi` and `s5` are nearly tied for first place, so the
# noise decides between two quite different fits, and that costs far more than one parameter. By
# step 2 both are nearly always in, whichever came first, and Df falls back to the count. LAR has no
# such spike: it moves only as far as the tie, so its fit never jumps.

# %%
full = lars.fit("y ~ quad(.)", df, type="lar")
x, truth = full.model_matrix(), full.predict(step=full.n_steps)
noise = np.random.default_rng(0).normal(0, full.sigma2**0.5, (200, len(df)))
firsts = [list(lars.lars(x, truth + e, type="stepwise", max_steps=2).entry) for e in noise]
print(pd.Series(map(" then ".join, firsts)).value_counts().to_dict())

# %% [markdown]
# ## Cross-validation
#
# `cv` repeats the whole procedure without each fold, so it needs neither Df nor sigma2. The rule
# `"min"` takes the least error, and `"1se"` the simplest model within one standard error of it.
# [Cross-validation](../docs/cross_validation.md) has the other kinds of folds.

# %%
cv = fit.cv(seed=1)
print(cv)
cv.plot()
plt.show()

# %%
choices = {"Cp": fit.coef("cp"), "CV min": cv.coef("min"), "CV 1se": cv.coef("1se")}
print(pd.DataFrame(choices).round(2))

# %% [markdown]
# Least squares p-values for a model chosen in any of these ways are too small.
# [After selection](after_selection.md) gives ones that allow for the choice.
#
# ## More columns than rows
#
# The full model now fits exactly, and says nothing about the noise. Here five of 1,000 columns
# matter, and the true sigma2 is 1.

# %%
rng = np.random.default_rng(0)
x = rng.standard_normal((100, 1000))
y = x[:, :5] @ [3, -2, 2, 1.5, -1] + rng.standard_normal(100)
wide = lars.lars(x, y)
print(wide)

# %% [markdown]
# Cross-validation works as before.

# %%
coef = wide.cv(seed=1).coef("1se")
print(coef[coef.abs() > 0.1].round(2))

# %% [markdown]
# `sigma2="cv"` takes the residual variance of the cross-validated Lasso, and so brings back Cp and
# BIC. It is a rough estimate, and the step of least Cp is sensitive to it.

# %%
wide = lars.lars(x, y, sigma2="cv")
print(round(wide.sigma2, 2), wide.best_step("cp"), wide.best_step("bic"))
