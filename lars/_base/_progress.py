"""A progress bar that stays out of quick work and out of logs."""

import sys
from time import monotonic
from typing import Any, Self

from lars._base._threads import heed_stop

PATIENCE = 1.0  # seconds of work before a bar appears unasked


class Progress:
    """Counts work. `show` is True, False, or None for long work that someone is watching.

    `advice` is printed at the end of the bar.
    """

    def __init__(
        self, show: bool | None, unit: str, total: int | None = None, advice: str | None = None
    ) -> None:
        self._show, self._unit, self._total, self._advice = show, unit, total, advice
        self._due = monotonic() + (0 if show else PATIENCE)
        self._done = 0
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, count: int = 1) -> None:
        """Count some work. This is also where a worker thread learns that it must stop."""
        heed_stop()
        self._done += count
        if self._bar is not None:
            self._bar.update(count)
        elif monotonic() >= self._due and (_is_watched() if self._show is None else self._show):
            from tqdm import tqdm

            self._bar = tqdm(
                desc="lars",
                unit=self._unit,
                total=self._total,
                initial=self._done,
                postfix=self._advice,
                leave=bool(self._show),
            )


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
