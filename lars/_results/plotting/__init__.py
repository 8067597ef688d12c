"""What each plot shows, as plain data for `lars._plot` to draw."""
