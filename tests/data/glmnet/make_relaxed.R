# Writes relaxed.csv: glmnet's relaxed coefficients at our lambdas. Run it in this folder.
# Made with glmnet 5.0.
library(glmnet)
diabetes <- read.csv("../../../lars/datasets/diabetes.csv")
heart <- read.csv("../../../lars/datasets/heart.csv")
glmnet.control(thresh = 1e-20, maxit = 1e7, epsnr = 1e-14, fdev = 0)

answers <- function(data, formula, family, lambdas) {
  frame <- model.frame(as.formula(formula), get(data))
  x <- model.matrix(as.formula(formula), frame)[, -1]
  y <- model.response(frame)
  s <- lambdas / sqrt(length(y))
  fit <- do.call(glmnet, list(x, y, family = family, lambda = s, relax = TRUE))
  cases <- expand.grid(k = seq_along(s), gamma = c(0.25, 0.5))
  coef <- mapply(function(k, gamma) {
    paste(signif(as.vector(coef(fit, s = s[k], gamma = gamma)), 12), collapse = " ")
  }, cases$k, cases$gamma)
  data.frame(data, formula, family, lambda = lambdas[cases$k], gamma = cases$gamma, coef)
}

write.csv(row.names = FALSE, file = "relaxed.csv", rbind(
  answers("diabetes", "y ~ .", "gaussian", c(600, 200, 30, 1.8)),
  answers("diabetes", "y ~ .", "poisson", c(600, 200, 30)),
  answers("heart", "chd ~ .", "binomial", c(2, 0.8, 0.2))
))
