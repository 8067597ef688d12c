"""Paths by terms, on which a term's columns enter together: group LARS, with heredity.

`_by_terms` is the penalty, and `lars/_terms.pyx` has the method and its step loop.
"""
