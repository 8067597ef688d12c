# Writes answers.json. Run it in this directory: Rscript make_answers.R
library(splines)
invisible(Sys.setlocale("LC_CTYPE", "C.UTF-8"))
icuSetCollate(locale = "en_US")

plants <- read.csv("../plants.csv", check.names = FALSE)
plants$grade <- factor(c("low", "mid", "high")[plants$count %% 3 + 1],
                       c("low", "mid", "none", "high"), ordered = TRUE)
plants$bed <- factor(c("z", "m")[(plants$Air.Flow > 65) + 1], c("unused", "z", "m"))
new <- plants[1:6, ]
new$a <- c(-4, 0, 3, 5, 9, 14)
new$b <- c(0.5, 2, 4, 6, 8.5, 12)
k <- 4
inner <- c(3, 6)

quoted <- function(x) paste0('"', gsub('"', '\\\\"', x), '"')
listed <- function(x) paste0("[", paste(x, collapse = ","), "]")
digits <- function(x) listed(ifelse(is.na(x), "null", sprintf("%.13g", x)))
columns <- function(x) listed(vapply(which(attr(x, "assign") > 0), function(j) digits(x[, j]), ""))

answer <- function(line) {
  parts <- strsplit(line, " ; ", fixed = TRUE)[[1]]
  subset <- if (length(parts) > 1) str2lang(parts[2])
  fit <- eval(bquote(lm(.(as.formula(parts[1], globalenv())), plants, subset = .(subset))))
  x <- model.matrix(fit)
  offset <- model.offset(fit$model)
  y <- model.response(fit$model) - if (is.null(offset)) 0 else offset
  fields <- c(
    formula = quoted(parts[1]),
    subset = if (length(parts) > 1) quoted(parts[2]),
    rows = listed(as.integer(rownames(x)) - 1),
    intercept = tolower(attr(terms(fit), "intercept") == 1),
    r_columns = listed(quoted(setdiff(colnames(x), "(Intercept)"))),
    xt = columns(x),
    y = digits(y)
  )
  if (is.null(subset) && grepl("[ :](poly|ns|bs|scale)\\(", parts[1])) {
    right <- delete.response(terms(fit))
    frame <- suppressWarnings(model.frame(right, new, na.action = na.pass, xlev = fit$xlevels))
    fields["new_xt"] <- columns(model.matrix(right, frame))
  }
  paste0("{", paste0(quoted(names(fields)), ":", fields, collapse = ","), "}")
}

labels <- c("b", "A", "a", "B", "\u00e9t\u00e9", "ete", "Zoo", "<5", "5-10", ">10", "10", "a b",
            "a_b", "ab", "a-b", "a.b", "\u00c4pfel", "", "_x", "(x)", "+1", "-1", "\u00f8l", "ol")
cases <- vapply(readLines("formulas.txt"), answer, "")
writeLines(c(paste0('{"sorted":', listed(quoted(sort(labels))), ',"cases":['),
             paste(cases, collapse = ",\n"), "]}"), "answers.json")
