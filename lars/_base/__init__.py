"""Options, limits, tolerances, progress and warnings. It imports nothing else of the package."""
