"""The state that a pickle holds for a result: its format's number, and its parts as plain data."""

from typing import Any

from lars._storage import _format_1, _format_2
from lars._storage._records import from_plain, to_plain
from lars._storage._schema import RESULTS

FORMAT = 4

# From each format to the next, by the kind of result. A format that is not listed needs none: the
# next one only added records, and fields that have defaults.
_MIGRATIONS: dict[int, dict[str, Any]] = {1: _format_1.MIGRATIONS, 2: _format_2.MIGRATIONS}


def save(kind: str, result: Any) -> dict[str, Any]:
    """Return the state of a public result."""
    parts = {stored: to_plain(getattr(result, name)) for stored, name in RESULTS[kind].items()}
    return {"format": FORMAT} | parts


def load(kind: str, state: dict[str, Any]) -> dict[str, Any]:
    """Return a public result's attributes, from its state in any format."""
    return {RESULTS[kind][stored]: from_plain(it) for stored, it in migrate(kind, state).items()}


def migrate(kind: str, state: dict[str, Any]) -> dict[str, Any]:
    """Return a state as the present format has it, without the number."""
    state = dict(state)
    number = state.pop("format", 1)  # Before format 3, some results carried no number.
    if number > FORMAT:
        raise ValueError(
            f"This result was saved in format {number} by a later release of lars. "
            "Upgrade lars-regression to open it."
        )
    for older in range(number, FORMAT):
        if migration := _MIGRATIONS.get(older, {}).get(kind):
            state = migration(state)
    return state
