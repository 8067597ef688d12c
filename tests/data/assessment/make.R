# Writes answers.json: each model is fitted to the odd rows, and assessed on the even ones.
# Run it in this folder.
library(survival)
halves <- function(data) split(data, seq_len(nrow(data)) %% 2 == 0)
wald <- function(value, se, df = Inf) unname(value + c(0, -1, 1) * qt(0.975, df) * se)

rows <- halves(read.csv("../concordance/rows.csv"))
cox <- lapply(c(efron = "efron", breslow = "breslow"), function(ties) {
  fit <- coxph(Surv(start, stop, event) ~ score + offset(count / 4) + strata(stratum), rows[[1]],
    weights = weight, ties = ties, eps = 1e-11)
  new <- transform(rows[[2]], lp = coef(fit) * score)
  ranked <- concordance(Surv(start, stop, event) ~ I(lp + count / 4) + strata(stratum), new,
    weights = weight, reverse = TRUE)
  line <- coxph(Surv(start, stop, event) ~ lp + offset(count / 4) + strata(stratum), new,
    weights = weight, ties = ties, robust = FALSE, eps = 1e-11)
  list(Concordance = wald(ranked$concordance, sqrt(ranked$var)),
    Slope = wald(coef(line), sqrt(vcov(line)[1])))
})

# Thirty rows make three groups, but two values of a column make two.
fit <- coxph(Surv(start, stop, event) ~ I(score > 5), rows[[1]], weights = count, eps = 1e-11)
kaplan_meier <- t(sapply(c(FALSE, TRUE), function(high) {
  new <- subset(rows[[2]], (score > 5) == high)
  seen <- summary(survfit(Surv(start, stop, event) ~ 1, new, weights = count, robust = FALSE,
    conf.type = "log-log"), times = 3)
  c(summary(survfit(fit, new[1, ]), times = 3)$surv, seen$surv, seen$lower, seen$upper)
}))

claims <- halves(read.csv("../insurance.csv"))
fit <- glm(Claims ~ District + Group + offset(log(Holders)), quasipoisson, claims[[1]], epsilon = 1e-14)
new <- transform(claims[[2]], eta = predict(fit, claims[[2]]))
quasi <- lapply(c(Intercept = Claims ~ offset(eta),
  Slope = Claims ~ I(eta - log(Holders)) + offset(log(Holders))), function(formula) {
  line <- glm(formula, quasipoisson, new, epsilon = 1e-14)
  last <- tail(coef(summary(line)), 1)
  wald(last[1], last[2], df.residual(line))
})
jsonlite::write_json(list(cox = cox, kaplan_meier = kaplan_meier, quasipoisson = quasi),
  "answers.json", digits = 13, pretty = TRUE)
