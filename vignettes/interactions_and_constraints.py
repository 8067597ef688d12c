# %% [markdown]
# # Interactions and constraints
#
# ## The quadratic model
#
# `quad(.)` makes the paper's 64 columns: ten main effects, nine squares (`sex` has two values, so
# it gets none) and 45 products.

# %%
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import lars

df = lars.datasets.diabetes()
quadratic = lars.fit("y ~ quad(.)", df, max_steps=20)
print(quadratic)
quadratic.plot()
plt.show()

# %% [markdown]
# ## The equation of a centred model
#
# `quad()` centres each variable inside its squares and products, but not as a main effect. The
# names do not show it: `bmi:bp` stands for `(bmi - 26.38) * (bp - 94.65)`. `centers` holds those
# means. Report them with the coefficients, which give a wrong answer on raw products. Here is the
# last step written out.

# %%
small = lars.fit("y ~ quad(bmi, bp)", df)
b, m = small.coef(step=small.n_steps), small.centers
print(
    f"y = {b['Intercept']:.2f} {b['bmi']:+.4f} bmi {b['bp']:+.4f} bp\n"
    f"    {b['I(bmi^2)']:+.4f} (bmi - {m['bmi']:.2f})^2\n"
    f"    {b['I(bp^2)']:+.4f} (bp - {m['bp']:.2f})^2\n"
    f"    {b['bmi:bp']:+.4f} (bmi - {m['bmi']:.2f}) (bp - {m['bp']:.2f})"
)

# %% [markdown]
# For the first patient, that equation gives what `predict` does.

# %%
bmi, bp = df.loc[0, ["bmi", "bp"]]
u, v = bmi - m["bmi"], bp - m["bp"]
by_equation = b["Intercept"] + b["bmi"] * bmi + b["bp"] * bp
by_equation += b["I(bmi^2)"] * u**2 + b["I(bp^2)"] * v**2 + b["bmi:bp"] * u * v
print(round(by_equation, 2), round(small.predict(df, step=small.n_steps)[0], 2))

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
# ## Paths by terms
#
# A path by columns knows nothing of a formula's structure. In this made-up field trial, single
# levels enter alone, and products enter before their variables. Another baseline for `site` would
# give another path.

# %%
field = pd.read_csv(Path(__file__).with_name("field.csv")).dropna()
formula = "crop ~ (site + variety + rain + nitrogen)^2"
print(lars.fit(formula, field, type="lar", max_steps=6))

# %% [markdown]
# `group=True` makes the columns of each term enter together. `heredity=True` does that too, and
# also lets no term in without the terms that it contains. A strong interaction brings its main
# effects in with it. Both need `type="lar"`.

# %%
by_terms = lars.fit(formula, field, heredity=True)
print(by_terms.summary())
by_terms.plot("step")
plt.show()

# %% [markdown]
# Each track is the length of one term's share of the fitted values. With heredity, the fitted
# values depend on no baseline, contrast, unit or origin, so centring no longer matters.

# %%
recoded = field.assign(site=field["site"].replace("east", "zone E"), rain=field["rain"] - 600)
other = lars.fit(formula, recoded, heredity=True)
print((by_terms.predict() - other.predict()).abs().max(axis=None) < 1e-9)

# %% [markdown]
# The method is group LARS. A term enters when the root mean square of its correlations with the
# residual reaches lambda. A knot that adds rank `d` at `lambda_m` then counts
# `1 + (d - 1) (1 - lambda / lambda_m)` in Df: one at first, and `d` at least squares.
# [Numerical method](../docs/numerics.md#paths-by-terms) has the details.
#
# Groups need not be terms. Here the six serum measurements enter as one.

# %%
serum = dict.fromkeys(["s1", "s2", "s3", "s4", "s5", "s6"], "serum")
print(lars.fit("y ~ .", df, group=serum).summary())

# %% [markdown]
# ## Main effects first
#
# Run four steps on the main effects. Then hold their coefficients, and go on from that residual
# over the interactions among the four. Lambda starts afresh in the second stage. With
# `main_effects_first=True` the first stage stops at its least Cp.

# %%
staged = lars.fit("y ~ .^2", df, type="lar", main_effects_first=4)
print(staged.summary())

# %% [markdown]
# ## Which to use
#
# | You want | Use |
# | --- | --- |
# | Interactions only beside their main effects, whatever the coding | `heredity=True` |
# | Factors and splines in or out whole, in a formula without interactions | `group=True` |
# | The paper's two stages, or main effects before interactions in a Lasso | `main_effects_first` |
# | The fewest columns, with no regard to terms | The default, with `center=True` |
#
# Heredity finds an interaction whose main effects are weak. `main_effects_first` cannot, since it
# tries only products of the variables already chosen. It also holds the main effects at their
# shrunken values, so its last step is not least squares.
#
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
