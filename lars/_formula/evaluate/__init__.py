"""From expressions and a frame to variables, and the rows to use."""
