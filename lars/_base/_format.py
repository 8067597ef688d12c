"""The version of everything that the package pickles."""

from collections.abc import Mapping
from typing import Any

FORMAT = 2


def stored_format(state: Mapping[str, Any]) -> int:
    """Return the format of a pickled state, and refuse one from a later release."""
    number = state.get("format", 1)  # In format 1, only fits carry their number.
    if number > FORMAT:
        raise ValueError(
            f"This result was saved in format {number} by a later release of lars. "
            "Upgrade lars-regression to open it."
        )
    return number
