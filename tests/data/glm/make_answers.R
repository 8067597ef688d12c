# From tests/data: Rscript glm/make_answers.R. Records glm's fits and glmnet's cross-validation.
suppressMessages(library(glmnet))
heart <- read.csv("../../lars/datasets/heart.csv")
esoph <- read.csv("esoph.csv")
insurance <- read.csv("insurance.csv")
tight <- glm.control(epsilon = 1e-14, maxit = 100)
fits <- list(
  heart = glm(chd ~ age + famhist + ldl, binomial, heart, control = tight),
  esoph = glm(cbind(ncases, ncontrols) ~ agegp + alcgp, binomial, esoph, control = tight),
  insurance = glm(Claims ~ Group + Age + offset(log(Holders)), poisson, insurance, control = tight)
)
answers <- lapply(fits, function(fit) list(
  coef = unname(coef(fit)), aic = AIC(fit), bic = BIC(fit),
  rows = lapply(list(
    response = fitted(fit), deviance = residuals(fit), pearson = residuals(fit, "pearson"),
    raw = residuals(fit, "response"), leverage = hatvalues(fit), standardized = rstandard(fit),
    cook = cooks.distance(fit)
  ), function(values) unname(head(values, 30)))
))

x <- as.matrix(heart[c("age", "ldl", "tobacco", "sbp")])
lambda <- c(3, 1, 0.1)
answers$cv <- lapply(c(deviance = "deviance", class = "class", auc = "auc"), function(measure) {
  cv.glmnet(x, heart$chd, family = "binomial", lambda = lambda / sqrt(nrow(x)),
            control = list(thresh = 1e-16),
            foldid = rep(1:3, length.out = nrow(x)), type.measure = measure)$cvm
})
jsonlite::write_json(answers, "glm/answers.json", digits = I(13), auto_unbox = TRUE)
