# Rscript glmnet.R FOLDER N P FAMILY: read x and y there, write beta there, and print the least time.
suppressMessages(library(glmnet))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
n <- as.numeric(arguments[2])
p <- as.numeric(arguments[3])
x <- matrix(readBin("x", "double", n * p), n, p, byrow = TRUE)
y <- readBin("y", "double", n)

times <- c()  # As many runs as best_time() in timing.py makes.
while (sum(times) < 1 || (length(times) < 3 && min(times) < 2)) {
  start <- Sys.time()
  fit <- glmnet(x, y, family = arguments[4])
  times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
}
writeBin(as.vector(as.matrix(fit$beta)), "beta")
cat(min(times))
