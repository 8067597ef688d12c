"""Writes a fitted model as an expression for R."""
