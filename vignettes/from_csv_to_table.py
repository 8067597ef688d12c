# %% [markdown]
# # From a CSV to a table
#
# A whole analysis: read a file, fit on a training set, judge on a test set, report and save.
# [field.csv](field.csv) is a made-up field trial, with two factors, three measurements and the
# response `crop`. Some of its cells are blank.

# %%
import pickle
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

import lars

field = pd.read_csv(Path(__file__).with_name("field.csv"))
print(field.head(3))

# %% [markdown]
# ## Fit on a training set
#
# Text columns become factors, and rows with a blank are dropped. The printout says which columns
# were to blame. With factors and interactions, `heredity=True` makes each term enter whole, and
# after its main effects.

# %%
train = field.sample(frac=0.75, random_state=1)
test = field.drop(train.index)
formula = "crop ~ site + depth + (variety + rain + nitrogen)^2"
fit = lars.fit(formula, train, heredity=True)
print(fit)

# %% [markdown]
# A factor coded by numbers needs `factor(block)` in the formula, or pandas's `"category"` dtype.
#
# ## Judge on the test set
#
# `test_error` gives the mean squared error of every step. It finds the response in the new rows,
# and drops the incomplete ones. The summary is a DataFrame, so the errors can go beside Cp.

# %%
steps = fit.summary()
steps["Test"] = fit.test_error(test)
print(steps)

# %% [markdown]
# Do not compute `fit.predict(test) - test["crop"]` yourself. `predict` has a column for each step,
# and pandas would match the rows of `crop` with those columns. The result looks right, and is not.
#
# Choose the model from the training rows alone, by Cp or by cross-validation. Its test error is
# then a fair estimate. The least of the test errors is not, since it was picked for being low.

# %%
print(f"Test MSE: {fit.test_error(test, 'cp'):.2f} at the least Cp")
print(f"          {fit.test_error(test, step=0):.2f} for the mean alone")
fit.plot("step")
plt.show()

# %% [markdown]
# ## Report
#
# `nonzero=True` keeps just the chosen columns. The coefficients are in the data's own units, and
# each level is measured from its factor's first.

# %%
table = fit.coef("cp", nonzero=True).to_frame("Coefficient")
print(table.to_string(float_format="{:.3g}".format))

# %% [markdown]
# pandas writes any of these tables for a paper, with `to_csv`, `to_html` or `to_latex`. These
# coefficients are shrunken, and have no standard errors. [After selection](after_selection.md)
# gives intervals and p-values for the chosen columns.
#
# ## Save
#
# A pickled fit keeps its rows and its factors' levels, and later releases will open it. See
# [Storing](../docs/storing.md).

# %%
with tempfile.TemporaryDirectory() as folder:
    table.to_csv(Path(folder, "coefficients.csv"))
    Path(folder, "fit.pickle").write_bytes(pickle.dumps(fit))
    saved = pickle.loads(Path(folder, "fit.pickle").read_bytes())

plot = {"site": "north", "variety": "tall", "rain": 600, "nitrogen": 100, "depth": 25}
print(saved.predict(pd.DataFrame([plot]), "cp").round(1))
