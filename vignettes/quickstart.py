# %% [markdown]
# # Quick start
#
# The diabetes data of Efron, Hastie, Johnstone and Tibshirani (2004) has ten measurements on 442
# patients, and `y`, the progress of their disease a year later. One call fits the whole Lasso path.

# %%
import pandas as pd

import lars

df = lars.datasets.diabetes()
fit = lars.fit("y ~ .", df)
print(fit)

# %% [markdown]
# The summary is R's Cp table, with each step's move. Step 0 is the mean alone.

# %%
print(fit.summary())

# %% [markdown]
# Name a point on the path to get its coefficients, in the data's own units, or to predict. `"cp"`
# is the step of least Cp, and `step=4` would be the table's step 4.

# %%
print(fit.coef("cp", nonzero=True).round(3))
print(fit.predict(df.head(3), "cp").round(1))

# %% [markdown]
# `inference` gives intervals and p-values for the chosen columns. They allow for the choice, as
# [After selection](after_selection.md) explains.

# %%
print(fit.inference("cp"))

# %% [markdown]
# To judge a model on rows that it has not seen, use `test_error`. It is the mean squared error.

# %%
train, test = df[:300], df[300:]
print(round(lars.fit("y ~ .", train).test_error(test, "cp")))

# %% [markdown]
# ## Factors and interactions
#
# Formulas are R's. By default the path moves one column at a time, so a factor enters level by
# level, and a product can enter before its variables. With `heredity=True`, LAR moves by terms:
# each enters whole, and never before its main effects.

# %%
df["build"] = pd.cut(df["bmi"], [0, 25, 30, 50], labels=["lean", "heavy", "obese"])
by_terms = lars.fit("y ~ build * bp + factor(sex) + s5", df, heredity=True)
print(by_terms.summary())

# %% [markdown]
# Df is now fractional, since a term of several columns is paid for gradually.
#
# Next: [From a CSV to a table](from_csv_to_table.md) is a whole analysis, and
# [Choosing a model](choosing_a_model.md) has cross-validation and the plots.
