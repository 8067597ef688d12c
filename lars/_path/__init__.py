"""The path of a penalized fit, in numbers and without names, and its solver for squared error.

Z is the (n, p) matrix of centred columns of unit length, and y the response, scaled likewise. On
this unit scale the coefficients are b, the residual is r = y - Z b, and the correlations are Z' r.
The Lasso's path solves, for every lambda and some penalty weights w,

    minimize |y - Z b|^2 / 2 + lambda sum(w_j |b_j|).

To follow a fit, read `_straight_procedure`, `_solver`, `_stepping` and then `lars/_core.pyx`.
Curved paths share `_procedure`, `_penalty`, `_stopping`, `_growing_path`, `_knots` and `_solution`.
"""
