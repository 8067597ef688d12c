# Record the standard errors of R's sandwich package: Rscript sandwich.R > sandwich.csv
library(sandwich)

panel <- read.csv("panel.csv")
cat("weighted,variance,column,SE\n")
for (weighted in c(FALSE, TRUE)) {
  model <- lm(y ~ a + b + c + d + e + f, panel, weights = if (weighted) 1 / (1 + a^2))
  variances <- list(
    HC0 = vcovHC(model, "HC0"),
    HC1 = vcovHC(model, "HC1"),
    HC3 = vcovHC(model, "HC3"),
    cluster = vcovCL(model, cluster = panel$site),
    cluster_HC0 = vcovCL(model, cluster = panel$site, type = "HC0")
  )
  for (name in names(variances)) {
    errors <- sqrt(diag(variances[[name]]))[-1]
    cat(sprintf("%s,%s,%s,%.15g\n", weighted, name, names(errors), errors), sep = "")
  }
}
