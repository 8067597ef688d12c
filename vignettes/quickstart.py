# %% [markdown]
# # Quick start
#
# The diabetes data of Efron, Hastie, Johnstone and Tibshirani (2004) has ten measurements on 442
# patients, and `y`, the progress of their disease a year later. One call fits the whole Lasso path.

# %%
import lars

df = lars.datasets.diabetes()
fit = lars.fit("y ~ .", df)
print(fit)

# %% [markdown]
# The summary is R's Cp table, and then each step's move. Step 0 is the mean alone.

# %%
print(fit.summary().round({"Rss": 0, "Cp": 2, "Lambda": 2, "R2": 3, "Norm": 1}))

# %% [markdown]
# Name a point on the path to get its coefficients, in the data's own units, or to predict.

# %%
print(fit.coef(step="cp").round(3))
print(fit.predict(df.head(3), step="cp").round(1))

# %% [markdown]
# Formulas are R's, and `type` picks the algorithm.

# %%
print(lars.fit("y ~ (age+bmi+bp)**2", df, type="lar"))

# %% [markdown]
# Next: [Choosing a model](choosing_a_model.md), which also has the plots, or
# [From R to Python](from_r_to_python.md).
