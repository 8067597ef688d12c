"""What users pass, as checked float64 arrays and pandas frames.

x goes one way. `_frames` makes any table a pandas frame, `_names` finds its columns, `_kinds` reads
them as numbers, and `_matrices` returns the one matrix that a fit keeps. `_vectors` does the same
for y and the weights, and `_sample` holds them together. Values are not scanned here: NaN and
infinity show in the sums of squares that the problem forms anyway.
"""
