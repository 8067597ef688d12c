# Rscript glmnet.R FOLDER N P FAMILY TASK: read x and y there, write beta there, and print the least
# time. TASK is "path" or "cv". x is dense by rows, or else the three arrays of a CSC matrix.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
n <- as.numeric(arguments[2])
p <- as.numeric(arguments[3])
family <- arguments[4]
numbers <- function(name) readBin(name, "double", file.size(name) / 8)
x <- if (file.exists("x")) {
  matrix(numbers("x"), n, p, byrow = TRUE)
} else {
  sparseMatrix(numbers("indices"), p = numbers("indptr"), x = numbers("data"), dims = c(n, p),
               index1 = FALSE)
}
y <- numbers("y")
given <- list(family = family)
if (family == "cox") {
  y <- matrix(y, n, 2, byrow = TRUE, dimnames = list(NULL, c("time", "status")))
  given$cox.ties <- "efron"
}
solver <- if (arguments[5] == "cv") "cv.glmnet" else "glmnet"
times <- c()  # As many runs as best_time() in timing.py makes.
while (sum(times) < 1 || (length(times) < 3 && min(times) < 2)) {
  start <- Sys.time()
  fit <- do.call(solver, c(list(quote(x), quote(y)), given))
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
if (solver == "cv.glmnet") fit <- fit$glmnet.fit
writeBin(as.vector(as.matrix(fit$beta)), "beta")
cat(min(times))
