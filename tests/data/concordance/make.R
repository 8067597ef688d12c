# Writes rows.csv and answers.json. Run it in this folder.
library(survival)
set.seed(1)
n <- 60
rows <- data.frame(
  stop = sample(8, n, TRUE), event = rbinom(n, 1, 0.6), score = sample(9, n, TRUE),
  weight = round(runif(n, 0.2, 3), 2), stratum = sample(0:2, n, TRUE), count = sample(4, n, TRUE)
)
rows$start <- rows$stop - sample(5, n, TRUE)
write.csv(rows, "rows.csv", row.names = FALSE)

cases <- expand.grid(weighted = c(FALSE, TRUE), stratified = c(FALSE, TRUE), late = c(FALSE, TRUE))
for (i in seq_len(nrow(cases))) {
  formula <- as.formula(paste(
    if (cases$late[i]) "Surv(start, stop, event)" else "Surv(stop, event)",
    if (cases$stratified[i]) "~ score + strata(stratum)" else "~ score"
  ))
  rows$w <- if (cases$weighted[i]) rows$weight else 1
  found <- concordance(formula, rows, weights = w, reverse = TRUE)
  cases$estimate[i] <- found$concordance
  cases$se[i] <- sqrt(found$var)
}
auc <- function(data) {
  curve <- pROC::roc(data$event, data$score, direction = "<", levels = 0:1)
  c(as.numeric(curve$auc), sqrt(pROC::var(curve, method = "delong")))
}
answers <- list(concordance = cases, auc = auc(rows), auc_by_count = auc(rows[rep(1:n, rows$count), ]))
jsonlite::write_json(answers, "answers.json", digits = 14, pretty = TRUE)
