# %% [markdown]
# # Interactions and constraints
#
# ## The quadratic model
#
# `quad(.)` makes the paper's 64 columns: ten main effects, nine squares (`sex` has two values, so
# it gets none) and 45 products.

# %%
import matplotlib.pyplot as plt
import pandas as pd

import lars

df = lars.datasets.diabetes()
quadratic = lars.fit("y ~ quad(.)", df, max_steps=20)
print(quadratic)
quadratic.plot()
plt.show()

# %% [markdown]
# ## Why centring changes the path
#
# `bmi` and `bp` are far from zero, so their raw product is nearly a sum of the two, and enters in
# their place. The product of the centred variables holds only the interaction. Least squares does
# not mind, but a penalty does: the two paths take different ways to the same fit.
#
# `quad()` and `main_effects_first` centre by default. Other formulas give R's raw columns unless
# you pass `center=True`.

# %%
for center in (False, True):
    fit = lars.fit("y ~ bmi * bp", df, center=center)
    closeness = fit.model_matrix().corr().loc["bmi", "bmi:bp"]
    print(f"center={center}: cor(bmi, bmi:bp) {closeness:.2f}, Rss {fit.rss[-1]:.0f},", fit.entry)

# %% [markdown]
# ## Main effects first
#
# Run four steps on the main effects. Then hold their coefficients, and go on from that residual
# over the interactions among the four. Lambda starts afresh in the second stage. With
# `main_effects_first=True` the first stage stops at its least Cp.

# %%
staged = lars.fit("y ~ .^2", df, type="lar", main_effects_first=4)
print(staged.summary()[["Df", "Rss", "Action", "Stage"]].round())

# %% [markdown]
# ## The positive Lasso
#
# `positive=True` admits only positive effects, and ends at non-negative least squares. To require
# a negative effect, put in the negated variable.

# %%
lars.fit("y ~ bmi + bp + s1 + s4 + s5 + s6 + I(-s3)", df, positive=True).plot()
plt.show()

# %% [markdown]
# ## The hybrid
#
# `hybrid=True` lets the path choose the columns, and least squares their coefficients.

# %%
plain, hybrid = (lars.fit("y ~ .", df, type="lar", hybrid=flag) for flag in (False, True))
print(pd.DataFrame({"LAR R2": plain.r2, "Hybrid R2": hybrid.r2}).round(3).head(6))

# %% [markdown]
# ## Forced terms and the adaptive Lasso
#
# A penalty factor of zero keeps a confounder in from step 0. A factor's name covers its dummies.

# %%
adjusted = lars.fit("y ~ factor(sex) + age + bmi + bp", df, penalty_factor={"sex": 0, "age": 0})
print(adjusted.beta.round(2))

# %% [markdown]
# The adaptive Lasso penalizes each coefficient by the inverse of a first estimate, here that of
# least squares. The estimate is in the data's units, so the penalty must be too. Cp and `cv` take
# the factors as given, and do not allow for their having been estimated.

# %%
ols = plain.beta.iloc[-1]
adaptive = lars.fit("y ~ .", df, normalize=False, penalty_factor=1 / ols.abs())
print(adaptive)
