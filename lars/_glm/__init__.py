"""Lasso paths for logistic and Poisson regression, which are curved between their knots."""
