"""Repeating a procedure on other rows, or on simulated responses.

`_cross_validation` tells how a fold is scored, `_stability` counts what enters on halves of the
rows, and `_replicates` estimates degrees of freedom by the bootstrap.
"""
