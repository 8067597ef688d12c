"""Repeating a procedure: on folds, and on simulated responses."""
