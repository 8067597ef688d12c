"""Wide paths: steps on a working set, and proof that the other columns stayed out."""
