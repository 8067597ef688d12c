# Writes no_intercept.csv: glmnet's standardized fits without an intercept, on the diabetes data.
# Run it in this folder. Made with glmnet 5.0.
library(glmnet)
data <- read.csv("../../../lars/datasets/diabetes.csv")

answer <- function(family, y, lambda) {
  fit <- glmnet(as.matrix(data[, 1:10]), y, family, intercept = FALSE, lambda = lambda,
                control = list(thresh = 1e-24, maxit = 1e8))
  data.frame(family, lambda, t(as.matrix(fit$beta)))
}
write.csv(rbind(answer("gaussian", data$y, 1), answer("binomial", data$y > 150, 0.01)),
          "no_intercept.csv", row.names = FALSE)
