"""Print requirements from pyproject.toml, one to a line, for `pip install -r`.

    python tools/requirements.py [--lowest] [EXTRA ...]

They are what it takes to build the package and run it with those extras. With `--lowest`, each
lower bound becomes an exact version.
"""

import argparse
import tomllib
from collections.abc import Iterator
from pathlib import Path

SETTINGS = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
PROJECT = SETTINGS["project"]


def of_extras(extras: list[str]) -> Iterator[str]:
    for extra in extras:
        for requirement in PROJECT["optional-dependencies"][extra]:
            name, _, nested = requirement.partition("[")
            if name == PROJECT["name"]:
                yield from of_extras(nested.removesuffix("]").split(","))
            else:
                yield requirement


def requirements(extras: list[str], lowest: bool) -> list[str]:
    declared = {*SETTINGS["build-system"]["requires"], *PROJECT["dependencies"], *of_extras(extras)}
    return sorted(line.replace(">=", "==") if lowest else line for line in declared)


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("--lowest", action="store_true")
    parser.add_argument("extras", nargs="*")
    print(*requirements(**vars(parser.parse_args())), sep="\n")
