# Rscript make.R, in this folder, writes diagnostics.json.
field <- read.csv("../field.csv")
field$w <- seq_len(nrow(field)) %% 4 / 2   # with zeros
field$alone <- as.numeric(seq_len(nrow(field)) == 5)   # gives its row a leverage of 1
insurance <- read.csv("../insurance.csv")
esoph <- read.csv("../esoph.csv")
exact <- glm.control(epsilon = 1e-14, maxit = 100)

# glm's working weights lag one iteration, so each fit starts again from its own end.
settled <- function(fit) update(fit, start = coef(fit))
fits <- list(
  plain = lm(crop ~ site + variety + rain + nitrogen + depth, field),
  weighted = lm(crop ~ site + rain * nitrogen + offset(depth), field, weights = w),
  alone = lm(crop ~ variety + rain + alone, field),
  no_intercept = lm(crop ~ rain + nitrogen - 1, field),
  collinear = lm(crop ~ rain + nitrogen + I(rain + nitrogen), field),
  poisson = settled(glm(Claims ~ District + Group + Age + offset(log(Holders)), poisson, insurance,
                        control = exact)),
  binomial = settled(glm(cbind(ncases, ncontrols) ~ agegp + alcgp + tobgp, binomial, esoph,
                         control = exact))
)
record <- function(fit) {
  rows <- names(hatvalues(fit))
  list(rows = as.integer(rows) - 1, Fitted = unname(fitted(fit)[rows]),
       Residual = unname(residuals(fit)[rows]), Leverage = unname(hatvalues(fit)),
       StdResidual = unname(rstandard(fit)), Cook = unname(cooks.distance(fit)))
}
writeLines(jsonlite::toJSON(lapply(fits, record), digits = I(13), na = "null"), "diagnostics.json")
