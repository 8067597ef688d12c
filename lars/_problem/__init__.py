"""From a table of raw rows to the standardized problem that the solvers work on.

With row weights v, column j becomes z_j = sqrt(v) (x_j - mean_j) / length_j, which has unit length,
and y likewise. Start at `_problem`. `_downdate` makes a fold's problem, and `_moments` a Dask one.
"""
