# %% [markdown]
# # Reproducing the paper
#
# The figures and numbers of Efron, Hastie, Johnstone and Tibshirani (2004), "Least Angle
# Regression", *Annals of Statistics* 32, 407-451.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import lars

df = lars.datasets.diabetes()
types = ["lar", "lasso", "stagewise"]
linear = {type: lars.fit("y ~ .", df, type=type) for type in types}
quadratic = {type: lars.fit("y ~ quad(.)", df, type=type) for type in types}


def two_panels() -> np.ndarray:
    return plt.subplots(1, 2, figsize=(10.5, 4.4), layout="constrained")[1]


# %% [markdown]
# ## Figure 1: the Lasso and Stagewise
#
# They agree until `s4` enters. Stagewise then holds `bmi` and `s3` still for a while.

# %%
left, right = two_panels()
linear["lasso"].plot(ax=left)
linear["stagewise"].plot(ax=right)
plt.show()

# %% [markdown]
# ## Figure 3: LAR and its correlations
#
# A column enters when its correlation with the residual catches up with those already in.

# %%
left, right = two_panels()
linear["lar"].plot(ax=left)
linear["lar"].plot("step", "correlations", ax=right)
plt.show()

# %% [markdown]
# ## Figure 5: the simulation
#
# The true mean is ten LAR steps on the quadratic model, and the noise is resampled from that fit's
# residuals. Each method takes 40 steps on each of 100 responses.

# %%
x = quadratic["lar"].model_matrix().to_numpy()
mu = quadratic["lar"].predict(step=10).to_numpy() - df["y"].mean()
noise = quadratic["lar"].residuals(step=10).to_numpy()
responses = mu + np.random.default_rng(1).choice(noise, (100, len(noise)))

explained, sizes = {}, {}
for type in [*types, "stepwise"]:
    fits = [lars.lars(x, y, type=type, max_steps=40) for y in responses]
    errors = np.array([fit.predict().T for fit in fits]) - mu
    explained[type] = 1 - (errors**2).sum(axis=2) / (mu @ mu)
    sizes[type] = np.count_nonzero([fit.beta for fit in fits], axis=2).mean(axis=0)
means = {type: values.mean(axis=0) for type, values in explained.items()}

figure, ax = plt.subplots(figsize=(7, 4.6), layout="constrained")
spread = explained["lar"].std(axis=0)
ax.fill_between(
    sizes["lar"],
    means["lar"] - spread,
    means["lar"] + spread,
    color="0.9",
    label="LAR, one standard deviation either way",
)
ax.plot(sizes["lar"], means["lar"], color="#0072B2", label="LAR")
ax.plot(sizes["lasso"], means["lasso"], "--", color="#D55E00", label="Lasso")
ax.plot(sizes["stagewise"], means["stagewise"], "-.", color="#009E73", label="Stagewise")
ax.plot(sizes["stepwise"], means["stepwise"], ":", color="black", label="Forward selection")
ax.set(xlabel="Average number of terms", ylabel="Proportion explained", ylim=(0.75, 1))
ax.set_title("Simulation on y ~ quad(.)", fontsize="medium")
ax.legend(frameon=False, loc="lower center")
ax.spines[["top", "right"]].set_visible(False)
plt.show()

# %% [markdown]
# ## Figure 6: degrees of freedom
#
# Each LAR step costs about one degree of freedom. Our count includes the intercept. Late in the
# quadratic path the estimate falls some 5% below the count, a gap that the paper does not report.

# %%
for fits, ax in zip([linear, quadratic], two_panels(), strict=True):
    fits["lar"].bootstrap_df(500, seed=1).plot(ax=ax)
plt.show()

# %% [markdown]
# ## Figure 7: Cp

# %%
for fits, ax in zip([linear, quadratic], two_panels(), strict=True):
    fits["lar"].plot("step", "Cp", breaks=False, ax=ax)
plt.show()

# %% [markdown]
# ## Figure 8: Rss against the norm
#
# The Lasso's curve is a convex quadratic spline. Its slope is -2 lambda.

# %%
lasso = linear["lasso"]
rss = (lasso.residuals(norm=1000) ** 2).sum()
slope = -2 * np.interp(1000, lasso.norm, lasso.lambdas)
ax = lasso.plot("norm", "rss")
ax.plot([500, 1500], rss + slope * np.array([-500, 500]), "--", color="#D55E00")
ax.plot(1000, rss, "^", color="#D55E00", label="Norm 1000, and the tangent there")
ax.legend(fontsize="small", loc="center right")
plt.show()

# %% [markdown]
# ## The numbers

# %%
numbers = {
    "LAR steps": (10, linear["lar"].n_steps),
    "Lasso steps": (12, lasso.n_steps),
    "Stagewise steps": (13, linear["stagewise"].n_steps),
    "Final L1 norm": (3460.00, round(lasso.norm[-1], 2)),
    "Columns in at norm 1000": (4, np.count_nonzero(lasso.coef(norm=1000)[1:])),
    "Step of least Cp": (7, linear["lar"].best_step()),
    "Quadratic: LAR steps": (64, quadratic["lar"].n_steps),
    "Quadratic: Lasso steps": (103, quadratic["lasso"].n_steps),
    "Quadratic: Stagewise steps": (255, quadratic["stagewise"].n_steps),
    "Quadratic: step of least Cp": (16, quadratic["lar"].best_step()),
    "Simulation: true R2": (0.416, round(mu @ mu / (mu @ mu + noise @ noise), 3)),
    "Simulation: LAR's peak": (0.963, round(means["lar"].max(), 3)),
    "Simulation: step of LAR's peak": (10, means["lar"].argmax()),
    "Simulation: forward selection's peak": (0.950, round(means["stepwise"].max(), 3)),
    "Simulation: step of that peak": (3, means["stepwise"].argmax()),
    "Simulation: Lasso terms at step 40": (35.83, sizes["lasso"][40]),
    "Simulation: Stagewise terms at step 40": (33.23, sizes["stagewise"][40]),
}
print(pd.DataFrame(numbers, index=["Paper", "Ours"]).T.map("{:g}".format))

# %% [markdown]
# - **The norm.** `bp` and `s5` are rounded in our copy of the data.
# - **Lasso and Stagewise steps on the quadratic model.** Late knots lie so close together that
#   their count depends on such rounding. On this copy R's Lasso also takes 104 steps, and its
#   Stagewise takes 251 that have any length.
# - **The least Cp.** R too finds step 15. Df is 16 there, with the intercept, which may be what
#   the paper counts.
# - **The simulation** has other random numbers, and its peak is flat.
# - **Stagewise terms at step 40.** We count every non-zero coefficient, moving or not, and get more
#   than the paper. Counting only the moving ones gives fewer. We do not know how it counted.
