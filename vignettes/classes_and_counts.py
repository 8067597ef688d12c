# %% [markdown]
# # Classes and counts
#
# ## A logistic path
#
# The heart data has nine risk factors for 462 South African men, and `chd`, whether each has
# coronary heart disease (Rossouw et al. 1983). It is a case-control sample. `family=` works as in
# R's `glm`.

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import lars

heart = lars.datasets.heart()
fit = lars.fit("chd ~ .", heart, family="binomial")
print(fit.summary())

# %% [markdown]
# Each row is a knot, at the exact lambda where a column enters or leaves. The last is `glm`'s own
# fit, with its AIC. Between knots the path is curved.

# %%
fit.plot()
plt.show()

# %% [markdown]
# Cross-validation scores the deviance, unless you name another `measure`. Its one-standard-error
# rule picks a smaller model than AIC does.

# %%
cv = fit.cv(seed=1)
print(cv)
model = cv.model("1se")
print(model.summary(exponentiate=True))

# %% [markdown]
# The coefficients are log odds, and `Ratio` is the odds ratio for one unit. As in R, predictions
# are log odds too, unless you ask for the response. These probabilities are not risks: the study's
# design fixed the share of cases, and with it the intercept.

# %%
print(model.predict(heart.head(3), type="response").round(3))
print(round(fit.cv(seed=1, measure="auc").table["CV"].max(), 3))

# %% [markdown]
# ## A Poisson rate model
#
# These are the claims of car insurance policy holders, by district, engine size and age (Baxter,
# Coutts and Ross 1980; the copy in R's MASS, which is under the GPL). The offset makes it a model
# of claims per holder.

# %%
insurance = pd.read_csv(Path(__file__).with_name("insurance.csv"))
formula = "Claims ~ District + Group + Age + offset(log(Holders))"
rates = lars.fit(formula, insurance, family="poisson")
print(rates)

# %% [markdown]
# With one holder, the expected count is the rate.

# %%
new = {"District": ["d1", "d4"], "Group": ["g1", "g4"], "Age": ["a4", "a1"], "Holders": [1, 1]}
print(rates.predict(new, "aic", type="response").round(3))

# %% [markdown]
# ## Counts that vary too much
#
# A Poisson count's variance is its mean. These simulated counts vary several times as much, and
# only `x1` matters. AIC takes the extra noise for signal, and the printout warns of it.

# %%
rng = np.random.default_rng(1)
x = rng.normal(size=(200, 10))
counts = rng.negative_binomial(np.exp(2 + 0.4 * x[:, 0]) / 5, 1 / 6)
print(lars.lars(x, counts, family="poisson"))

# %% [markdown]
# The quasi-Poisson family has the same path. It estimates the dispersion from the full model, and
# divides the deviance by it.

# %%
quasi = lars.lars(x, counts, family="quasipoisson")
print(round(quasi.dispersion, 2))
print(quasi.model().summary(exponentiate=True))

# %% [markdown]
# ## When there is no finite fit
#
# Suppose that one district had made no claims. Its coefficient would fall without limit, so the
# path ends a little short of lambda zero, and says why.

# %%
no_claims = insurance.assign(Claims=insurance["Claims"].where(insurance["District"] != "d4", 0))
print(lars.fit(formula, no_claims, family="poisson"))

# %% [markdown]
# [Logistic and Poisson paths](../docs/glm.md) lists the responses, measures and limits.
