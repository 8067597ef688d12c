"""Draws the plain data that it is handed. Only this package imports matplotlib."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError(
        "Plots need the extra lars-regression[plot]. To add it, run: pip install matplotlib"
    ) from error
