"""Data that a file has left untidy, and that would otherwise be misread."""
