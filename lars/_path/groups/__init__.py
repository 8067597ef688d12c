"""Paths by terms: group LARS, with heredity."""
