# %% [markdown]
# # Reporting a model
#
# The diabetes data (Efron, Hastie, Johnstone and Tibshirani 2004) have ten measurements on 442
# patients, and the progress of their disease a year later. We choose a model on 300 of them, report
# it, check it, and hand it on.

# %%
import pickle

import matplotlib.pyplot as plt

import lars

df = lars.datasets.diabetes()
df["sex"] = df["sex"].astype(int).astype("category")
train, test = df[:300], df[300:]

fit = lars.fit("y ~ .", train)
cv = fit.cv(seed=1)
model = cv.model()
print(model)

# %% [markdown]
# `Coefficient` is what the model predicts with. `Standardized` puts the columns on one scale:
# standard deviations of y for each standard deviation of the column. `Refit` is least squares on
# the same columns, which shows how much the Lasso has shrunk them. `model.summary()` is this table
# as a DataFrame. For intervals and p-values, see [After selection](after_selection.md).
#
# ## Check it

# %%
checks = fit.diagnostics(step=model.step)
print(checks.nlargest(3, "Cook").round(3))
checks.plot()
plt.show()

# %% [markdown]
# No row comes near a Cook's distance of 0.5, and the residuals are close to normal. They spread
# less at the lowest fitted values than elsewhere.
#
# ## How well will it predict?
#
# Each row was once left out of a fold, so the training rows already give an estimate of the
# error. It was also used to choose the model, whereas the test rows have had no say.

# %%
print(f"Held out: {((train['y'] - cv.held_out()) ** 2).mean():.0f}")
print(f"Test:     {cv.test_error(test):.0f}")

# %% [markdown]
# The held-out residuals also give prediction intervals. These have one width for every patient, so
# here they are wider than need be for the lowest predictions.

# %%
bounds = cv.predict(test, interval="prediction", level=0.9)
print(bounds.head(3).round())
print(f"Covered: {test['y'].between(bounds['Lower'], bounds['Upper']).mean():.0%}")

# %% [markdown]
# ## Hand it on
#
# A fit keeps its data, but a model holds no rows. It asks only for the variables that it uses, so a
# simpler model is also cheaper to apply.

# %%
stored = pickle.dumps(cv.model("1se"))
print(f"{len(stored) / 1000:.0f} kB, against {len(pickle.dumps(fit)) / 1000:.0f} kB for the fit")

simple = pickle.loads(stored)
print(simple.variables)
print(simple.predict(test[list(simple.variables)].head(3)).round())
