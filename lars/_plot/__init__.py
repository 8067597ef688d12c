"""Plots. Only this package imports matplotlib."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError(
        "Plots need the extra lars-regression[plot]. To add it, run: pip install matplotlib"
    ) from error

from lars._plot._choice import plot_bootstrap, plot_cv
from lars._plot._inference import plot_intervals
from lars._plot._path import plot_path

__all__ = ["plot_bootstrap", "plot_cv", "plot_intervals", "plot_path"]
