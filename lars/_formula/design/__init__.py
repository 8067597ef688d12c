"""From variables to the named columns of the model matrix."""
