"""Inference after selection: intervals for a chosen model, and tests of a path's steps."""
