# %% [markdown]
# # From R to Python
#
# The numbers are those of R's `lars` package. This page sets its calls beside ours, and lists
# where we differ on purpose.
#
# | R | Python |
# | --- | --- |
# | `data(diabetes)` | `df = lars.datasets.diabetes()` |
# | `fit <- lars(x, y)` | `fit = lars.lars(x, y)` |
# | `lars(model.matrix(y ~ a*b, df)[, -1], df$y)` | `lars.fit("y ~ a*b", df)` |
# | `lars(diabetes$x2, diabetes$y)` | `lars.fit("y ~ quad(.)", df)` |
# | `type = "for"`, `trace`, `normalize`, `intercept` | The same. |
# | `max.steps = 5`, `use.Gram = FALSE` | `max_steps=5`, `use_gram=False` |
# | `print(fit)` | `print(fit)` |
# | `summary(fit, sigma2 = 3000)` | `fit.summary(sigma2=3000)` |
# | `coef(fit)`, `fit$beta` | `fit.beta`, or `fit.coef()` with the intercept |
# | `coef(fit, s = 0.5, mode = "fraction")` | `fit.coef(s=0.5, mode="fraction")` |
# | `predict(fit, s = 4, type = "coefficients")` | `fit.coef(s=4)` |
# | `predict(fit, newx, s = 4)$fit` | `fit.predict(newx, s=4)` |
# | `plot(fit, xvar = "df", plottype = "Cp")` | `fit.plot("df", "Cp")` |
# | `cv.lars(x, y, K = 5, index = i, mode = "fraction")` | `fit.cv(5, index=i, mode="fraction")` |
# | `cv$cv`, `cv$cv.error`, `plotCVLars(cv)` | `cv.table["CV"]`, `cv.table["SE"]`, `cv.plot()` |
# | `fit$lambda`, `$df`, `$Cp`, `$RSS`, `$R2` | `fit.lambdas`, `.df`, `.cp`, `.rss`, `.r2` |
# | `fit$actions`, `$entry`, `$arc.length` | `fit.actions`, `.entry`, `.arc_length` |
# | `enet(x, y, lambda = 0.3)` | `lars.lars(x, y, ridge=0.3)` |
# | `larInf(lar(x, y), sigma = 50)` | `lars.lars(x, y, type="lar").step_tests(sigma2=2500)` |
# | `coef(cv.glmnet(x, y), s = "lambda.1se")` | `fit.cv(mode="lambda").coef("1se")`, nearly |
#
# If you type one of R's or glmnet's spellings, such as `newx=` or `K=`, the error gives ours.
# The manual says [how `cv.glmnet` differs](../docs/cross_validation.md#lambda-and-cvglmnet).
#
# ## R's `s` counts from 1
#
# R's summary numbers the null model 0, but its `predict` calls that model `s = 1`. We keep `s`
# exactly so, for ported scripts. `step` is the number that you read in the summary.

# %%
import numpy as np
import pandas as pd
from sklearn.linear_model import ElasticNet, Lasso

import lars

df = lars.datasets.diabetes()
x, y = df.drop(columns="y"), df["y"]
fit = lars.lars(x, y)
print(fit.coef(s=8).equals(fit.coef(step=7)))

# %% [markdown]
# ## Lambda in glmnet and scikit-learn
#
# Our lambda, like R's, belongs to `1/2 |y - Zb|^2 + lambda |b|_1`, where the columns of Z are
# centred and have length 1. glmnet and scikit-learn divide the squares by W, which is the sum of
# the weights, or the number of rows if there are none. They standardize, if at all, to variance 1.
#
# | Ours | glmnet's `lambda` | scikit-learn's `alpha` |
# | --- | --- | --- |
# | By default | `lambda / sqrt(W)` | `lambda / sqrt(W)`, after `StandardScaler` |
# | With `normalize=False` | `lambda / W`, with `standardize = FALSE` | `lambda / W` |
#
# glmnet rescales its `penalty.factor` to average 1, and we do not. So with `penalty_factor`,
# multiply glmnet's `lambda` by the mean of the factors. An infinite factor counts there as 1.
#
# Without an intercept the first row does not hold. We then scale the uncentred columns to length 1,
# while glmnet still divides them by their standard deviations. To match it, fit with
# `normalize=False` and `penalty_factor=x.std(ddof=0)`: its `lambda` is then ours over W.

# %%
spread = x.std(ddof=0)
theirs = Lasso(alpha=100 / np.sqrt(len(y)), tol=1e-12).fit(x / spread, y).coef_ / spread
print(pd.DataFrame({"lars": fit.coef(lambda_=100)[1:], "scikit-learn": theirs}).round(6))

# %% [markdown]
# ## The elastic net in enet, glmnet and scikit-learn
#
# `ridge` adds `ridge / 2 |b|^2` to the objective above. Let `a = lambda / sqrt(W)`, and let `s` be
# the standard deviation of y, weighted and with divisor W.
#
# | Package | Its arguments | Its coefficients |
# | --- | --- | --- |
# | `enet` | `lambda = ridge`. Its `penalty` is twice our lambda. | Ours times `1 + ridge` |
# | glmnet | `lambda = a + s * ridge`, `alpha = a / (a + s * ridge)` | Ours |
# | scikit-learn, standardized | `alpha = a + ridge`, `l1_ratio = a / (a + ridge)` | Ours |

# %%
ridge, a = 0.3, 100 / np.sqrt(len(y))
net = lars.lars(x, y, ridge=ridge)
model = ElasticNet(alpha=a + ridge, l1_ratio=a / (a + ridge), tol=1e-12)
theirs = model.fit(x / spread, y).coef_ / spread
print(pd.DataFrame({"lars": net.coef(lambda_=100)[1:], "scikit-learn": theirs}).round(6))

total = a + y.std(ddof=0) * ridge
print(f"The same in R: glmnet(x, y, lambda = {total:.6g}, alpha = {a / total:.6g})")

# %% [markdown]
# The tests hold `enet`'s and glmnet's own answers for these conversions. With `normalize=False`,
# use `a = lambda / W`, and `ridge / W` in place of `ridge`. glmnet applies its penalty factors to
# the squared penalty too, so under a ridge the two agree only for factors of 0 and 1.
#
# There is no `alpha` here, because a path at a fixed `alpha` is not piecewise linear. Along it the
# squared penalty shrinks together with lambda. The active coefficients solve
# `(G + ridge I) b = Z'y - lambda sign(b)`, for their Gram matrix G. That is linear in lambda only
# while `ridge` stands still. So we fix `ridge`, and get every lambda exactly.
#
# `enet` counts the non-zero coefficients as Df, which overstates it. We use the trace of the
# ridge's hat matrix, so the two Cp tables differ.
#
# ## `glm`, and glmnet's other families
#
# | R | Python |
# | --- | --- |
# | `glm(chd ~ ., binomial, df)` | The end of `lars.fit("chd ~ .", df, family="binomial")` |
# | `glmnet(x, y, family = "poisson")` | `lars.lars(x, y, family="poisson")` |
# | `glmnet(..., offset = log(t))` | `+ offset(log(t))` in a formula, or `offset=np.log(t)` |
# | `summary(glm(..., quasipoisson))$dispersion` | `fit.dispersion`, with `family="quasipoisson"` |
# | `deviance(m)`, `AIC(m)`, `BIC(m)` | `fit.deviance`, `.aic`, `.bic`, for every step |
# | `predict(m, new, type = "response")` | `fit.predict(new, "aic", type="response")` |
# | `residuals(m, "pearson")` | `fit.residuals("aic", type="pearson")` |
# | `cv.glmnet(..., type.measure = "auc")` | `fit.cv(measure="auc")` |
#
# glmnet's `lambda` is ours over `sqrt(W)`, as above, where W counts the trials. With a ridge, take
# `s = 1`. Two columns of counts are in `glm`'s order, successes first, which is the reverse of
# glmnet's. Where `glm` warns of fitted probabilities of 0 or 1, our path ends early and says why.
#
# ## `coxph`, and glmnet's Cox family
#
# | R | Python |
# | --- | --- |
# | `coxph(Surv(t, d) ~ x + strata(g), df)` | The end of `lars.fit`, on that formula |
# | `glmnet(x, stratifySurv(y, g), family = "cox")` | `lars.lars(x, y, family="cox", strata=g)` |
# | glmnet's `cox.ties` | `ties=` |
# | `-2 * logLik(m)`, `AIC(m)`, `BIC(m)` | `fit.deviance`, `.aic`, `.bic`, for every step |
# | `predict(m, new, type = "risk", reference = "zero")` | `fit.predict(new, "aic", type="risk")` |
# | `summary(survfit(m, new), t, extend = TRUE)$surv` | `type="survival", times=t`, transposed |
# | `residuals(m, "deviance")` | `fit.residuals("aic", type="deviance")` |
# | `cox.zph(m)`, `plot(cox.zph(m))` | `fit.proportionality("aic")`, and its `plot()` |
# | `+ cluster(id)` | `fit.inference(cluster="id")` and `fit.cv(groups="id")` |
# | `cv.glmnet(..., type.measure = "C")` | `fit.cv(measure="concordance")` |
#
# Here too glmnet's `lambda` is ours over `sqrt(W)`.
#
# ## Deliberate differences
#
# [Formulas](../docs/formulas.md#differences-from-r) have a list of their own.
#
# | Matter | R | Here |
# | --- | --- | --- |
# | The diabetes data | `x` is standardized. | Original units, so coefficients are too. |
# | `coef` | Has no intercept. | `Intercept` comes first. |
# | `coef(fit, 4)` | Means `s = 4`. | Is refused: write `s=4` or `step=3`. |
# | `lambda` | Lacks the last knot's. | Has one value per row, ending in 0. |
# | `actions` | Signed column numbers. | Named moves; adds, then drops, in column order. |
# | `entry` | Has every column. | Has the columns that entered. |
# | Default `max.steps` | A limit, which can stop a path early. | None. |
# | sigma2 for Cp | From the last step that was run. | From the full least squares model. |
# | Cp without a sigma2 | NaN. | NaN, with the reason; `sigma2="cv"` estimates one. |
# | Ties | May give empty steps or a wrong path. | One step with several moves. |
# | A collinear column | Is dropped for good. | Waits, and may enter after a drop. |
# | `eps` | An absolute tolerance. | None: all tolerances are relative. |
# | `Gram` | May be passed in. | Is always computed. |
# | Stagewise on the quadratic model | 281 steps, 30 of no length. | 251 steps. |
# | Cross-validation's `index` of steps | Counts from 1. | Counts from 0, as `step` does. |
# | `cv.lars` | Plots at once. | Returns a result with `plot()`. |
# | The `"norm"` axis of a plot | A fraction of the final norm. | The norm, as in the paper. |
