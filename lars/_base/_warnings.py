"""The package's one class of warning."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from sys import _getframe
from types import FrameType

from lars._base._printable import escape_controls

_PACKAGE = str(Path(__file__).parents[1])
_is_muted = ContextVar("is_muted", default=False)


class LarsWarning(UserWarning):
    """A fit was made, but something about it needs the analyst's attention.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", lars.LarsWarning)
    ...     fit = lars.fit("y ~ .", lars.datasets.diabetes())
    """

    __module__ = "lars"


@contextmanager
def muted() -> Iterator[None]:
    """Silence `warn` on this thread. The standard library's filters would silence every thread."""
    token = _is_muted.set(True)
    try:
        yield
    finally:
        _is_muted.reset(token)


def warn(message: str) -> None:
    """Issue a `LarsWarning` that points at the caller's own line."""
    if _is_muted.get():
        return
    frame: FrameType | None = _getframe()
    level = 1
    while frame is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(escape_controls(message), LarsWarning, stacklevel=level)
