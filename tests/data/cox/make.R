# Writes coxph.json. Run it from this folder: Rscript make.R
library(survival)
library(jsonlite)

veteran <- read.csv("../../../lars/datasets/veteran.csv")
cgd <- read.csv("../cgd.csv")
veteran$w <- veteran$age / 50
veteran$weeks <- ceiling(veteran$time / 7) * 0.1 * 3 + ifelse(veteran$trt == 1, 0, 1e-12)
veteran$earlier <- sign(veteran$prior)
cgd$w <- cgd$weight / 40

one <- function(data, formula, ties, weighted) {
  d <- get(data)
  if (!weighted) d$w <- 1
  fit <- coxph(as.formula(formula), d, weights = w, ties = ties, robust = FALSE, model = TRUE,
               control = coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 100))
  rows <- c(1, 20, 50, 110)
  times <- if (data == "cgd") c(1, 99, 246, 1000) else if (grepl("weeks", formula)) c(1, 5) else c(0.5, 8, 100, 2000)
  curves <- if (grepl(":strata", formula)) NULL else t(sapply(rows, function(i) {
    summary(survfit(fit, d[i, ]), times = times, extend = TRUE)$surv
  }))
  tests <- cox.zph(fit)$table
  list(data = paste0(data, ".csv"), formula = formula, ties = ties, weighted = weighted,
       coef = unname(coef(fit)), deviance = -2 * fit$loglik, aic = AIC(fit), bic = BIC(fit),
       rows = rows - 1, times = times, survival = curves,
       martingale = unname(residuals(fit)[rows]),
       deviance_residuals = unname(residuals(fit, "deviance")[rows]),
       chisq = unname(tests[, "chisq"]), df = unname(tests[, "df"]),
       schoenfeld_range = unname(apply(cox.zph(fit, terms = FALSE)$y, 2, range)))
}

cases <- list(
  one("veteran", "Surv(time, status) ~ karno + celltype + offset(log(age))", "efron", FALSE),
  one("veteran", "Surv(time, status) ~ karno + age + strata(trt, earlier)", "efron", TRUE),
  one("veteran", "Surv(weeks, status) ~ karno + age", "breslow", TRUE),
  one("veteran", "Surv(weeks, status) ~ karno + celltype", "efron", FALSE),
  one("veteran", "Surv(time, status) ~ karno + celltype + strata(trt) + karno:strata(trt)", "efron", FALSE),
  one("cgd", "Surv(tstart, tstop, status) ~ treat + age + strata(sex)", "efron", TRUE),
  one("cgd", "Surv(tstart, tstop, status) ~ treat + age + offset(height / 100)", "breslow", FALSE)
)
write_json(list(survival = as.character(packageVersion("survival")), cases = cases), "coxph.json",
           digits = 13, auto_unbox = TRUE, null = "null")
