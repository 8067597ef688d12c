"""Paths for a likelihood, which are curved between their knots. Start at `_procedure.py`."""
