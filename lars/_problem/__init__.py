"""The standardized problem that a table poses, with its downdates and its moments."""
