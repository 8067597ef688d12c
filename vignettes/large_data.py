# %% [markdown]
# # Large data
#
# | Your data | Use | What is held in memory |
# | --- | --- | --- |
# | Many rows | An array or a frame | The data, and a Gram matrix |
# | Many columns | An array | The data, and a Gram matrix of a working set |
# | Mostly zeros | A SciPy sparse matrix | The non-zeros |
# | More rows than fit in memory | A Dask frame | A partition for each worker |
#
# The examples here are small enough to run in seconds. [Performance](../docs/performance.md) has
# times and memory at full size.
#
# ## Many columns
#
# A float64 array is used in place, in either order. If you want only the start of the path, say so
# with `max_steps`. `beta` has every column, so ask `coef` for just the points you need.

# %%
import tempfile

import dask.dataframe as dd
import numpy as np
import pandas as pd
from scipy import sparse

import lars

rng = np.random.default_rng(0)
x = rng.standard_normal((200, 20_000))
y = x[:, :3] @ [2, -2, 1] + rng.standard_normal(200)
print(lars.lars(x, y, max_steps=5).entry)

# %% [markdown]
# ## Correlated columns: the elastic net
#
# Of several similar columns, the Lasso tends to take one, and it never holds more columns than
# rows. `ridge` adds a squared penalty, which lets them enter together. Here the response depends
# on 30 noisy measurements of three quantities, among 2,000 columns.
#
# Choose `ridge` and the point on the path by cross-validation. Give every fit the same folds, so
# that the errors differ only through `ridge`. With a ridge every column can enter, so set
# `max_steps` on wide data. Raise it if the best lambda is the path's last.

# %%
hidden = rng.standard_normal((100, 3))
x = rng.standard_normal((100, 2000))
x[:, :30] += hidden.repeat(10, axis=1)
y = hidden @ [2, -2, 2] + rng.standard_normal(100)

folds = rng.permutation(100) % 5
ridges = [0, 0.1, 0.3, 1, 3]
cvs = {r: lars.lars(x, y, ridge=r, max_steps=200).cv(folds, mode="lambda") for r in ridges}
errors = pd.Series({ridge: cv.table["CV"].min() for ridge, cv in cvs.items()})
for ridge, cv in cvs.items():
    found = np.count_nonzero(cv.coef()[1:31])
    print(f"ridge {ridge:<3}  CV {errors[ridge]:.2f}  lambda {cv.best():.2f}  {found} of the 30")

best = cvs[errors.idxmin()]
print(best)

# %% [markdown]
# `best.coef()` and `best.predict(new)` use the chosen pair. Its CV error is a little hopeful, as
# the least of many always is.
#
# ## Sparse matrices
#
# The columns are centred by algebra, so the zeros stay zeros and the path is the dense one. A
# frame of pandas's sparse dtype stays sparse too, and keeps its names.

# %%
x = sparse.random_array((2000, 50_000), density=0.005, format="csr", rng=rng)
y = x[:, :3] @ np.array([6, -6, 4]) + 0.5 * rng.standard_normal(2000)
fit = lars.lars(x, y, max_steps=50)
coef = fit.cv(5, seed=1).coef()
print(coef[coef.abs() > 0.5].round(2))
print("Optimal:", fit.check() < 1e-12)

# %% [markdown]
# ## Dask frames
#
# Each partition is reduced to its means and cross-products, and the path runs on their merger.
# That takes one pass, and one before it if the formula has levels or means to learn. The work goes
# to Dask's threads, or to a cluster if a `distributed` client is active. Only the columns that the
# formula, `weights` and `subset` name are read.

# %%
n = 200_000
df = pd.DataFrame(rng.standard_normal((n, 3)), columns=["dose", "age", "weight"])
df["site"] = np.repeat(["north", "south", "east", "west"], n // 4)
df["y"] = df["dose"] * (1 + df["age"]) + (df["site"] == "west") + rng.standard_normal(n)

folder = tempfile.TemporaryDirectory()
dd.from_pandas(df, npartitions=8).to_parquet(folder.name)
frame = dd.read_parquet(folder.name)

fit = lars.fit("y ~ (dose + age + weight)^2 + site", frame)
print(fit)

# %% [markdown]
# It is the in-memory fit. `summary`, `coef`, `check` and the plots read no more data, `cv` takes
# one pass, and `predict` and `residuals` are lazy.

# %%
in_memory = lars.fit("y ~ (dose + age + weight)^2 + site", df)
print(np.allclose(fit.coef(), in_memory.coef(), rtol=0, atol=1e-10))
print(fit.cv(seed=1))
print(fit.predict(frame, "bic").head(3).round(2))
folder.cleanup()

# %% [markdown]
# Random folds are drawn on the workers, from the seed and the rows' values. They do not depend on
# the rows' order, but they differ from the folds of the same data in memory, and so does
# `sigma2="cv"`. To fix the folds, pass a column of the frame, as in `fit.cv(frame["site"])`.
#
# A transform that needs all the rows at once, such as `ns(age, df = 4)`, is refused by name.
# [Formulas](../docs/formulas.md#dask-frames) says what to write in its place.
