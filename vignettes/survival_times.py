# %% [markdown]
# # Survival times
#
# ## A Cox path
#
# The veteran data follows 137 patients in a trial of two treatments for lung cancer (Kalbfleisch
# and Prentice 1980). `time` is in days, and `status` is 1 for a death. The formula is the one that
# R's `coxph` takes. A penalty factor of zero keeps the treatment in every model.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import lars

veteran = lars.datasets.veteran()
fit = lars.fit("Surv(time, status) ~ .", veteran, penalty_factor={"trt": 0})
print(fit.summary())

# %% [markdown]
# Each row is an exact knot, and the last is `coxph`'s own fit. The coefficients are logarithms of
# hazard ratios. There is no intercept, since the baseline hazard takes its place.

# %%
model = fit.model("aic")
print(model)

# %% [markdown]
# ## Survival curves
#
# The model holds the baseline hazard, so it can give a new patient's chance of living to any time.

# %%
new = pd.DataFrame({"trt": 1, "celltype": "squamous", "karno": [30, 60, 90]})
new.index = [f"Karnofsky score {score}" for score in new["karno"]]
print(model.predict(new, type="survival", times=[30, 90, 365]).round(3))

# %%
curves = model.predict(new, type="survival", times=np.arange(500))
curves.T.plot(drawstyle="steps-post", xlabel="Days", ylabel="Chance of survival")
plt.show()

# %% [markdown]
# ## Are the hazards proportional?
#
# A Cox model says that each hazard ratio is the same at all times. Here that is not so.

# %%
tests = fit.proportionality("aic")
print(tests)

# %%
tests.plot("karno")
plt.show()

# %% [markdown]
# The dashed line is the refitted coefficient, and the curve follows it through time. A good score
# protects strongly in the first weeks, and much less after a few months.
#
# There are two remedies. `strata()` gives each cell type a baseline hazard of its own. And
# splitting each patient's time into intervals lets the score have one effect before day 90, and
# another after it.

# %%
early = veteran.assign(start=0, stop=veteran["time"].clip(upper=90), late=0)
early["status"] *= veteran["time"] <= 90
late = veteran.query("time > 90").assign(start=90, stop=lambda rows: rows["time"], late=1)
intervals = pd.concat([early, late], ignore_index=True)

formula = "Surv(start, stop, status) ~ trt + karno + karno:late + strata(celltype)"
split = lars.fit(formula, intervals)
print(split.coef(lambda_=0).round(3))
print(split.proportionality(lambda_=0))

# %% [markdown]
# ## Residuals
#
# A patient with a large positive residual died sooner than the model expects, and one with a
# negative residual lived longer.

# %%
fit.diagnostics("aic").plot()
plt.show()

# %% [markdown]
# ## Cross-validation
#
# Folds are scored by partial likelihood, or with `measure="concordance"` by how often they rank
# two patients in the right order. [Cox models](../docs/cox.md) has the rest.

# %%
print(fit.cv(seed=1))
