"""Least Angle Regression."""
