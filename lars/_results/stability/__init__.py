"""Stability selection as users meet it."""
