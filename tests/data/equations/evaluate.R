# Read equations and their data as JSON, and print their values. make.py calls it.
library(jsonlite)
library(splines)
invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
Sys.setenv(TZ = "America/Chicago")  # The answers must not depend on it.

as_column <- function(column) {
  values <- unlist(lapply(column$values, function(value) if (is.null(value)) NA else value))
  switch(column$kind,
    day = as.Date(values / 86400),
    moment = as.POSIXct(values),
    seconds = as.difftime(values, units = "secs"),
    factor = factor(values),
    as.vector(values, column$kind)
  )
}

evaluate <- function(case) {
  data <- lapply(case$data, as_column)
  names(data) <- vapply(case$data, function(column) column$name, "")
  equation <- parse(text = case$equation)
  stopifnot(length(equation) == 1)
  value <- suppressWarnings(eval(equation[[1]], data))  # bs() warns beyond its boundary knots.
  stopifnot(is.double(value), is.null(dim(value)))
  unname(value)
}

cases <- parse_json(paste(readLines("stdin", warn = FALSE), collapse = ""))
cat(toJSON(lapply(cases, evaluate), digits = I(17), na = "null"))
