"""One point of a path: the model to report, its diagnostics, and its predictions."""
