"""Inference after selection: intervals for a chosen model, and tests of a path's steps.

Start at `_intervals`, which states the method. For one column of the chosen model:

    _least_squares, _likelihood    refit the chosen columns, without a penalty
    _variances                     gives the estimate its standard error, and its line
    _line                          gives the problem at each place on that line
    _rules                         repeats the choice of a model there
    _scan                          finds the places where the same columns are chosen
    _laws, _tails, _reference      turn that set into an interval and a p-value
"""
