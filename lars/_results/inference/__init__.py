"""Inference as users meet it."""
