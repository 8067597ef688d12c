"""A griffe extension that turns a docstring's plain mentions into links, in the reference.

Docstrings are written for `help()`. They cite a page by its path, as docs/glm.md#separation, and
another public call by its name in backticks, as `LarsFit.predict` or `lars.fit`.
"""

import re
from pathlib import Path
from typing import Any

import griffe

ROOT = Path(__file__).parents[2]
PAGE = re.compile(r"\b((?:docs|vignettes)/\w+\.md)(#[\w-]+)?")
CALL = re.compile(r"`(?:lars\.(fit|lars)|(Lars(?!Regressor|Classifier)[A-Z]\w+(?:\.\w+)?))`")


def link_to_page(mention: re.Match[str]) -> str:
    page = ROOT / mention[1]
    first_line = page.read_text("utf-8").partition("\n")[0] if page.exists() else mention[1]
    title = first_line.removeprefix("# ")  # mkdocs reports a link to a page that is not there.
    return f"[{title}](../{mention[0]})"


def link_to_call(mention: re.Match[str]) -> str:
    return f"[{mention[0]}][lars.{mention[1] or mention[2]}]"


class DocstringLinks(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring:
            obj.docstring.value = PAGE.sub(
                link_to_page, CALL.sub(link_to_call, obj.docstring.value)
            )
