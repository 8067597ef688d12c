# %% [markdown]
# # Choosing a model
#
# A path holds a model for every amount of shrinkage. Cp and cross-validation each pick one.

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
# `log(n)` for a parameter in place of 2, and so picks smaller models.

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
# ## Cross-validation
#
# `cv` repeats the whole procedure without each fold, so it needs neither Df nor sigma2. The rule
# `"min"` takes the least error, and `"1se"` the simplest model within one standard error of it.

# %%
cv = fit.cv(seed=1)
print(cv)
cv.plot()
plt.show()

# %%
choices = {"Cp": fit.coef(step="cp"), "CV min": cv.coef(), "CV 1se": cv.coef(rule="1se")}
print(pd.DataFrame(choices).round(2))

# %% [markdown]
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
coef = wide.cv(seed=1).coef(rule="1se")
print(coef[coef.abs() > 0.1].round(2))

# %% [markdown]
# `sigma2="cv"` takes the residual variance of the cross-validated Lasso, and so brings back Cp and
# BIC. It is a rough estimate, and the step of least Cp is sensitive to it.

# %%
wide = lars.lars(x, y, sigma2="cv")
print(round(wide.sigma2, 2), wide.best_step("cp"), wide.best_step("bic"))
