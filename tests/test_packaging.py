import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import lars

ROOT = Path(__file__).parents[1]


def test_an_unbuilt_checkout_says_how_to_build(tmp_path):
    (tmp_path / "lars").mkdir()
    shutil.copy(lars.__file__, tmp_path / "lars")
    command = [sys.executable, "-S", "-c", "import lars"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "not built" in run.stderr
    assert "pip install -e ." in run.stderr


@pytest.mark.parametrize("page", ["README.md", "docs/formulas.md"])
def test_the_examples_in_the_docs_run(page):
    plt.switch_backend("agg")
    namespace = {"lars": lars}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL):
        exec(block, namespace)
    plt.close("all")
    assert namespace["fit"].check() < 1e-12
