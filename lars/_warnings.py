"""Pickles in format 1 look for `LarsWarning` here."""

from lars._base._warnings import LarsWarning

__all__ = ["LarsWarning"]
