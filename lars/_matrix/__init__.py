"""Dense, sparse and coded matrices, which all answer the few questions of `Matrix`."""
