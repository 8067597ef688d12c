"""What only a Cox fit has: survival curves, its own diagnostics, and the test of its hazards."""
