# Record standard errors for glm and coxph: Rscript sandwich_curved.R > sandwich_curved.csv
library(sandwich)
library(survival)

esoph <- read.csv("esoph.csv")
esoph$w <- 1 + seq_len(nrow(esoph)) %% 3
esoph$site <- seq_len(nrow(esoph)) %% 20
model <- glm(cbind(ncases, ncontrols) ~ agegp + alcgp, binomial, esoph, weights = w,
             control = list(epsilon = 1e-14))
cgd <- read.csv("cgd.csv")
cgd$w <- 1 + cgd$id %% 3 / 2
cox <- Surv(tstart, tstop, status) ~ treat + age + strata(hos.cat)
errors <- function(variance) sqrt(diag(variance))
found <- list(
  HC0 = errors(vcovHC(model, "HC0"))[-1],
  HC1 = errors(vcovHC(model, "HC1"))[-1],
  HC3 = errors(vcovHC(model, "HC3"))[-1],
  cluster = errors(vcovCL(model, cluster = esoph$site))[-1],
  cluster_HC1 = errors(vcovCL(model, cluster = esoph$site, type = "HC1"))[-1],
  cox_HC0 = errors(vcov(coxph(cox, cgd, weights = w, robust = TRUE, id = seq_along(w)))),
  cox_cluster = errors(vcov(coxph(cox, cgd, weights = w, cluster = id, ties = "breslow")))
)
cat("variance,column,SE\n")
for (name in names(found)) {
  cat(sprintf("%s,%s,%.15g\n", name, names(found[[name]]), found[[name]]), sep = "")
}
