"""Every tolerance, with its reason.

All are relative: the solver scales y and each column to unit length. The "L1 norm" is 1 + |b|_1
on that scale, the magnitude of what cancels when a residual is formed.
"""

import sys

EPSILON = sys.float_info.epsilon

# Rounding noise in a correlation or a coefficient, per unit of the L1 norm. Values that differ by
# less are tied. A few hundred roundings cover long sums and the pivots between two rebuilds.
NOISE = 256 * EPSILON

# The length of the rounding error in a residual, per unit of the L1 norm.
FIT_NOISE = 16 * EPSILON

# A residual shorter than this is what the Gram matrix's errors leave of an exact fit.
EXACT = 1e-11

# Sweeping adds noise in proportion to the square root of the worst variance inflation it has met.
SWEEP_NOISE = 16 * EPSILON

# A value above this that the Gram matrix cannot tell from zero is left to a QR factor to judge.
CLEAR_TIE = 4 * NOISE

# No noise estimate exceeds this per unit of the L1 norm, so larger values need no closer look.
NOISE_CEILING = 1e-9

# A column this close to the span of the active ones is collinear with them. Leaving out a column
# at distance d breaches optimality by up to d; taking it in, by EPSILON / d. They balance here.
COLLINEAR = 1e-8

# The Gram matrix loses about as many digits as the worst variance inflation factor has. Past this
# value the path goes on with a QR factor.
GRAM_INFLATION = 2e6

# A column that joins a living tableau is multiplied by an explicit inverse, which is less accurate
# than pivoting. Past this variance inflation the product is refined.
REFINED_INFLATION = 1e2

# A move that is summed from stored regressions is solved afresh if the terms are this many times
# as long as the sum, since their rounding errors would be too.
PARTITION_GROWTH = 8

# A term's basis comes from the Gram matrix while the inverse of its least eigenvalue is below this,
# which leaves scores right to far less than SAME. Otherwise it comes from the rows.
BASIS_INFLATION = 1e4

# The Gram matrix cannot tell a squared distance below this from zero. Beyond a few pivots, the
# limit grows as the root of their number.
GRAM_ZERO, FEW_PIVOTS = 64 * EPSILON, 16

# The accuracy of a path, as a share of the first correlation. It leaves the Gram matrix before
# that could cost more, and stops before merely rounding its coefficients would.
ACCURACY = 1e-8

# A value that passes for noise stays in the path as an error. However large the norm, it may use
# only this share of the promised accuracy.
IGNORED = 1 / 4

# A ridge penalty on a unit column shrinks its correlation by the root of this. Past the first
# value the response is magnified to match. Past the second, so would its rounding errors be.
HEAVY_RIDGE, HEAVIEST_RIDGE = 1e4, 1e32

# An Rss below this share of the squared L1 norm has lost too many digits to subtraction, and is
# taken again from the residuals.
RSS_CANCELLED = 1e-6

# A sum of squares that centring shrinks below this share is summed again about a better centre.
CENTRING_CANCELLED = 1 / 16

# A column whose spread is below this share of its mean varies by rounding alone.
CONSTANT = 4 * EPSILON

# A column outside the working set may pass its bound by this much, per unit of the L1 norm. It is
# above NOISE because the two sides of the comparison come from different sums.
VERIFY = 16 * NOISE

# Sums of squares must stay inside this range to keep all their digits in double precision.
SMALLEST_SQUARE, LARGEST_SQUARE = 1e-280, 1e290

# Two step lengths, or two ways of naming a point, that agree this closely are the same.
SAME = 1e-10

# A partition's Cholesky factor stands in for its QR factor while its condition number is below
# the inverse of this, so that squaring it costs no more than four digits.
CHOLESKY_RCOND = 1e-2

# A squared distance below this, in such a factor, may be zero. The rows then decide.
CHOLESKY_ZERO = 1e-11

# A pivot of a curved path's Hessian comes from the rows if it is below this share of what cancels
# in it. Cholesky's method would keep under five digits, and Newton's method would slow down.
HESSIAN_RCOND = 1e-11

# Rows whose residuals are below this share of the residuals' length have no more say in a fit.
FITTED_SURELY = 1e-10

# Two linear predictors of a curved path that differ by less than this are tied, and one this near
# zero gives even odds. Equal values come out of Newton's method a few roundings apart.
TIED_LINK = 1e-9

# If Newton's step moves no linear predictor by 1, then the means that it predicts are inside their
# range and meet the equations, which proves that there is a minimum. This leaves room for an old
# Hessian.
SHORT_MOVE = 0.75

# A move of the linear predictor that is nothing beside one of 1.
STILL = 1e-4
