"""Keep messages short, whatever the length of the formula, names and values they quote."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from lars._base._printable import escape_controls
from lars._base._warnings import warn

_MOST_ITEMS, _LONGEST_ITEM, _LONGEST_MESSAGE = 10, 40, 700
_Given = ParamSpec("_Given")
_Result = TypeVar("_Result")


def shorten(text: str, length: int) -> str:
    """Cut the middle out of long text, since a message starts and ends with what matters most."""
    return text if len(text) <= length else f"{text[: length // 2]} ... {text[-length // 2 :]}"


def listing(values: Sequence[Any], show: Callable[[Any], str] = repr) -> str:
    shown = [shorten(show(value), _LONGEST_ITEM) for value in values[:_MOST_ITEMS]]
    return ", ".join(shown + ["..."] * (len(values) > _MOST_ITEMS))


def warn_briefly(message: str) -> None:
    warn(shorten(message, _LONGEST_MESSAGE))


def brief_errors(function: Callable[_Given, _Result]) -> Callable[_Given, _Result]:
    """Shorten any error that a function raises, and those that caused it. Escape control codes."""

    @wraps(function)
    def shortening(*arguments: _Given.args, **keywords: _Given.kwargs) -> _Result:
        try:
            return function(*arguments, **keywords)
        except (ValueError, TypeError) as error:
            link: BaseException | None = error
            while link is not None:
                if len(link.args) == 1 and isinstance(link.args[0], str):
                    link.args = (shorten(escape_controls(link.args[0]), _LONGEST_MESSAGE),)
                link = link.__cause__
            raise

    return shortening
