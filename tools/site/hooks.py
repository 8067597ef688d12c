"""mkdocs hooks that build the site from the repository as it stands.

The pages keep their paths in the repository, so a relative link between two of them works in both
places. The README is the home page, and its tables of pages are the navigation. The reference has
a page for each public name, which mkdocstrings fills from the docstrings.

A page links a public call to its source file, as in [`fit.cv`](../lars/_results/_fit.py). In the
site, that link leads to the call's entry in the reference. The site has no source files, so a link
to one, or to a private name in one, becomes plain text.
"""

import logging
import posixpath
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).parents[2]
PUBLISHED = (
    "README.md",
    "CONTRIBUTING.md",
    "docs/*.*",
    "vignettes/*.*",
    "vignettes/figures/*.*",
    "tools/site/*.css",
)

TABLE_OF_PAGES = re.compile(r"^\| (.+?) \| Content \|\n((?:\|.*\n)+)", re.MULTILINE)
ROW_OF_PAGE = re.compile(r"^\| \[(.+?)\]\((.+?)\)", re.MULTILINE)
LINK_TO_SOURCE = re.compile(r"\[`([\w./]+)[^`]*`\]\(((?:\.\./)?lars/[\w/.]+)\)")

log = logging.getLogger("mkdocs.hooks")  # A warning here fails a strict build.


@cache
def public_objects() -> dict[str, griffe.Object]:
    """Return each public function and class by its public path, such as "lars.LarsFit"."""
    package = griffe.load("lars", search_paths=[ROOT], allow_inspection=False)
    modules = package, package["sklearn"], package["datasets"]
    found = {
        f"{module.path}.{name}": module[str(name)] for module in modules for name in module.exports
    }
    return {path: each for path, each in found.items() if not each.is_module}


def entries() -> Iterator[tuple[str, griffe.Object]]:
    """Yield each entry of the reference, with its public path: the objects and their members."""
    for path, public in public_objects().items():
        yield path, public
        for name, member in public.members.items():
            if not name.startswith("_"):
                yield f"{path}.{name}", member


def on_config(config: MkDocsConfig) -> None:
    readme = (ROOT / "README.md").read_text("utf-8")
    sections = [
        {heading: [{title: path} for title, path in ROW_OF_PAGE.findall(rows)]}
        for heading, rows in TABLE_OF_PAGES.findall(readme)
    ]
    objects = public_objects()
    ways_in_first = sorted(objects, key=lambda path: (path.count("."), objects[path].is_class))
    reference = [{path: f"reference/{path}.md"} for path in ways_in_first]
    config.nav = [{"Home": "README.md"}, *sections, {"Reference": reference}]


def on_files(files: Files, config: MkDocsConfig) -> None:
    for file in list(files):
        if file.src_dir == config.docs_dir:  # It returns below, under its path from the root.
            files.remove(file)
    for pattern in PUBLISHED:
        for path in sorted(ROOT.glob(pattern)):
            uri = path.relative_to(ROOT).as_posix()
            files.append(File(uri, str(ROOT), config.site_dir, config.use_directory_urls))
    for path in public_objects():
        files.append(File.generated(config, f"reference/{path}.md", content=f"::: {path}"))


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    def to_reference(link: re.Match[str]) -> str:
        call, target = link.groups()
        source = ROOT / posixpath.normpath(posixpath.join(page.file.src_uri, "..", target))
        text, name = link[0].rpartition("(")[0], call.rpartition(".")[2]
        for path, each in entries():
            if (each.name, each.filepath) == (name, source):
                return f"{text}[{path}]"
        code = source.read_text("utf-8") if source.exists() else ""
        if not (code and (target.endswith(call) or re.search(rf"(class|def) {name}\b", code))):
            log.warning(f"{page.file.src_uri}: {target} does not define {name!r}.")
        return text[1:-1]

    return LINK_TO_SOURCE.sub(to_reference, markdown)
