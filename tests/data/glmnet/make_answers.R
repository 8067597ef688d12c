# Writes answers.csv: glmnet's coefficients on the diabetes data, at the lambda and alpha that
# "From R to Python" gives for our lambda and ridge. Run it in this folder. Made with glmnet 4.1.6.
library(glmnet)
data <- read.csv("../../../lars/datasets/diabetes.csv")
x <- as.matrix(data[, 1:10])
y <- data$y

answer <- function(lambda, ridge = 0, weighted = FALSE, normalize = TRUE, factors = rep(1, 10)) {
  w <- if (weighted) 1 + seq_along(y) %% 4 else rep(1, length(y))
  spread <- sqrt(weighted.mean((y - weighted.mean(y, w))^2, w))
  a <- lambda / (if (normalize) sqrt(sum(w)) else sum(w))
  b <- ridge * spread / (if (normalize) 1 else sum(w))
  fit <- glmnet(x, y, weights = w, standardize = normalize, penalty.factor = factors,
                lambda = (a + b) * mean(ifelse(is.finite(factors), factors, 1)),
                alpha = a / (a + b), thresh = 1e-24, maxit = 1e7)
  data.frame(lambda, ridge, weighted, normalize, factors = paste(factors, collapse = " "),
             t(as.matrix(coef(fit))))
}

uneven <- c(1, 0, 2, 1, 0.5, 1, 3, 1, 1, 4)
write.csv(row.names = FALSE, file = "answers.csv", rbind(
  answer(100),
  answer(100, weighted = TRUE),
  answer(100, factors = uneven),
  answer(100, weighted = TRUE, factors = replace(uneven, 9, Inf)),
  answer(9000, weighted = TRUE, normalize = FALSE, factors = uneven),
  answer(100, ridge = 0.3),
  answer(100, ridge = 0.3, weighted = TRUE, factors = c(0, 0, rep(1, 8))),
  answer(9000, ridge = 500, weighted = TRUE, normalize = FALSE)
))
