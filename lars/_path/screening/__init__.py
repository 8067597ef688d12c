"""Wide paths, whose Z'Z is never formed: steps on a few columns, and proof that no other was due.

Start at `_working_set`. `_rounds` takes the steps, and `_column_screen` checks them.
"""
