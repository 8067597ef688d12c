"""Paths for a likelihood, which are curved between their knots.

Between two knots the active columns X and their `ratios` are fixed, and the coefficients b solve

    X' r(offset + X b) - ridge b = lambda ratios,

where r is the loss's residual. For the Lasso, the ratios are the signs times the penalty weights.
A knot is where an inequality would fail, as when another column's correlation reaches lambda.

Read in this order: `_procedure.py` sets a path up, `_tracer.pyx` makes knots of its steps,
`_stepper.pyx` takes one step, `_lasso_rule.pyx` has the inequalities, and `_corrector.pyx` solves
the equations. `docs/glossary.md` has the words.
"""
