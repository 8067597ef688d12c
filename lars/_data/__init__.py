"""The data interface: tables of raw numbers, and the standardized problems that they pose."""
