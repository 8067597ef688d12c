# Rscript make_answers.R, in this folder: glm's answers for the quasi families, on simulated rows.
set.seed(1)
n <- 40
d <- data.frame(a = round(rnorm(n), 2), b = round(rnorm(n), 2), g = rep(c("u", "v", "w", "x"), 10),
                t = round(runif(n, 1, 4), 1), w = c(0, round(runif(n - 1, 0.2, 9), 1)))
d$y <- rnbinom(n, mu = d$t * exp(0.7 * d$a), size = 1.5)
d$s <- rbinom(n, 20, plogis(d$a + rnorm(n)))
d$share <- round(plogis(d$a + rnorm(n)), 3)
case <- function(formula, family, weighted = FALSE) {
  d$weight <- if (weighted) d$w else 1
  fit <- glm(as.formula(formula), family, d, weights = weight, epsilon = 1e-10, maxit = 100)
  # summary() uses the weights of the iteration before the last, so take one more.
  fit <- update(fit, start = replace(coef(fit), is.na(coef(fit)), 0))
  list(formula = formula, family = family, weighted = weighted, deviance = deviance(fit),
       dispersion = summary(fit)$dispersion, df = fit$df.residual,
       standardized = unname(rstandard(fit)), cook = unname(cooks.distance(fit)),
       pearson = unname(residuals(fit, "pearson")), link = unname(predict(fit)))
}
cases <- list(
  counts = case("y ~ a + b + g + offset(log(t))", "quasipoisson"),
  amounts = case("I(y / 3) ~ a + b", "quasipoisson", TRUE),
  aliased = case("y ~ a + b + I(a + b) - 1", "quasipoisson"),
  separated = case("I(y * (g != 'u')) ~ a + g", "quasipoisson"),
  grouped = case("cbind(s, 20 - s) ~ a + b + g", "quasibinomial"),
  shares = case("share ~ a + b", "quasibinomial"),
  binary = case("I(s > 10) ~ a + b", "quasibinomial", TRUE))
jsonlite::write_json(list(data = as.list(d), cases = cases), "answers.json", digits = 10, auto_unbox = TRUE)
