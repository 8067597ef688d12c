"""Show users' names and values as text that can neither steer a terminal nor fail to print."""

import re
import sys

_BREAKS = re.compile(r"[\t\n\r\v\f\u2028\u2029]")
# Control codes, overrides of the direction of writing, and surrogates, which no encoding has.
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def escape_controls(text: str) -> str:
    """Write control codes as Python's escapes. Tabs and line feeds stay.

    This is enough for warnings and errors: Python's stderr escapes what its encoding lacks.
    """
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], text)


def one_line(text: str) -> str:
    """Turn tabs and line breaks into spaces, and escape the other control codes."""
    return escape_controls(_BREAKS.sub(" ", text))


def printable(text: str) -> str:
    """Return one line for standard output, with escapes for whatever its encoding lacks."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    try:
        return one_line(text).encode(encoding, "backslashreplace").decode(encoding)
    except (LookupError, TypeError):  # The stream is a stand-in that names no real encoding.
        return one_line(text)
