import re
import shutil
import tomllib
from itertools import chain
from pathlib import Path

import pytest
from support.processes import run_python

import lars

ROOT = Path(__file__).parents[1]


def test_an_unbuilt_checkout_says_how_to_build(tmp_path):
    (tmp_path / "lars").mkdir()
    shutil.copy(lars.__file__, tmp_path / "lars")
    run = run_python("import lars", "-S", cwd=tmp_path)
    assert "not built" in run.stderr
    assert "pip install -e ." in run.stderr


def test_the_docs_give_the_declared_lower_bounds():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    page = (ROOT / "docs/installing.md").read_text("utf-8").lower()
    extras = [project["optional-dependencies"][name] for name in ("plot", "sklearn", "dask")]
    for requirement in chain(project["dependencies"], *extras):
        name, version = re.match(r"([\w-]+).*>=([\d.]+)", requirement).groups()
        assert re.search(rf"{name} {re.escape(version)}[, ]", page), requirement


@pytest.mark.parametrize("page", ["README.md", "docs/formulas.md"])
def test_the_examples_in_the_docs_run(page):
    namespace = {"lars": lars}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        exec(block, namespace)
    assert namespace["fit"].check() < 1e-12


def test_no_pragma_asks_msvc_for_a_reduction_that_it_lacks():
    for header in ROOT.glob("lars/**/*.h"):
        pragmas = re.findall(r"#pragma omp.*\((?:min|max) ?:", header.read_text("utf-8"))
        assert not pragmas, f"{header.name} must use SIMD_MIN_MAX."
