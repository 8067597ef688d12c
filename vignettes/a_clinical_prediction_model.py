# %% [markdown]
# # A clinical prediction model
#
# Can blood tests tell which patients with primary biliary cholangitis have reached stage 4, without
# a biopsy? This page goes from a CSV to what a paper on such a model reports.
#
# [pbc.csv](pbc.csv) has some of the columns of the Mayo Clinic's 418 patients (Therneau and
# Grambsch 2000), from Therneau's R package survival (LGPL). We rounded the ages and named the
# levels of `edema`.

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import lars

pbc = pd.read_csv(Path(__file__).with_name("pbc.csv"))
print(pbc.isna().sum().to_dict())

# %% [markdown]
# ## Missing values
#
# lars drops each row that has a gap in any variable of the formula, even one that is never chosen,
# and says how many it dropped. Cholesterol would cost a third of the patients, so we leave it out.
# The other gaps cost 19, and we report that.
#
# lars does not impute, and does not pool over multiple imputations. Complete cases can mislead if
# the gaps depend on the outcome. If they are many, you have these ways:
#
# - For a factor, `addNA(edema)` makes "missing" a level.
# - For a number, `ifelse(is.na(chol), 310, chol) + is.na(chol)` fills in a fixed value, and flags
#   it. The equation then serves patients with gaps too. This suits prediction where values will be
#   missing for the same reasons as here. It biases the odds ratios.
# - Impute before you fit. The intervals below will take the filled values for real ones, and
#   `validate` cannot repeat that step. If it used the outcome, the validation will be too good.
#
# ## The candidates, and the choice
#
# Fix the candidates before you look at the outcome. Age counts in decades and bilirubin in
# doublings, to give readable odds ratios. Two tests get natural splines. With `group=True`, a
# spline or a factor enters whole or not at all.

# %%
pbc["edema"] = pd.Categorical(pbc["edema"], ["none", "mild", "resistant"])
formula = "stage == 4 ~ sex + edema + I(age / 10) + log2(bili) + albumin"
formula += " + ns(platelet, 3) + ns(protime, 3)"
fit = lars.fit(formula, pbc, family="binomial", group=True)
print(fit)

# %% [markdown]
# Cross-validation picks a point on that path. The model predicts with `Coefficient`, which is
# shrunk towards zero to predict better. `Refit` is the ordinary logistic regression on the same
# columns.

# %%
cv = fit.cv(5, seed=1)
model = cv.model()
print(model)

# %% [markdown]
# ## Odds ratios
#
# The refit's usual intervals would ignore that the data chose its terms. These
# [allow for the choice](../docs/inference.md). Each takes a few seconds, so we name the terms that
# we want.

# %%
print(cv.inference(terms=["I(age/10)", "log2(bili)", "albumin"], exponentiate=True))

# %% [markdown]
# A spline's coefficients mean little one by one. Show its shape, as the risk of a typical patient.

# %%
typical = {"age": 50, "sex": "f", "edema": "none", "bili": 1.4, "albumin": 3.5, "platelet": 250}
patients = pd.DataFrame(typical | {"protime": [tenths / 10 for tenths in range(95, 131)]})
patients["risk"] = model.predict(patients, type="response")
patients.plot("protime", "risk", ylabel="Probability of stage 4", ylim=(0, 1), legend=False)
plt.show()

# %% [markdown]
# ## Validation
#
# Do not quote the cross-validated error that chose the model: it was picked for being the best.
# `validate` repeats the whole choice without each tenth of the patients, and predicts that tenth.

# %%
validated = cv.validate(seed=1)
print(validated)
validated.plot()
plt.show()

# %% [markdown]
# The AUC is the chance that a patient at stage 4 gets a higher risk than one who is not. The
# intercept and slope say whether the risks are the right size. A slope above 1 means that they are
# shrunk a little too far, but its interval includes 1.
#
# This is internal validation. With another hospital's patients in `new`, `model.assess(new)` gives
# the same table and plots. [Assessing a model](../docs/assessment.md) defines the measures.
#
# ## The equation
#
# This is the log odds, with the splines' knots spelled out, so that readers can apply the model. In
# R, after `library(splines)`, `plogis(with(new, ...))` around it gives the risks. Leave out
# `digits` for full precision.

# %%
print(model.equation(digits=4))
