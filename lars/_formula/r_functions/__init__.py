"""R's functions, by their R names and with R's rules."""
