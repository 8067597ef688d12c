"""Run each vignette, and write it as Markdown with its output: python vignettes/render.py [folder]

A vignette is a script in cells, marked `# %%` and `# %% [markdown]`, which Jupytext, VS Code and
Spyder open as a notebook.
"""

import io
import os
import re
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

HERE = Path(__file__).parent


def render(script: Path, folder: Path) -> str:
    parts: list[str] = []
    figures: list[str] = []
    namespace: dict[str, Any] = {"__name__": "__main__", "__file__": str(script)}

    def save_figure() -> None:
        figures.append(f"figures/{script.stem}_{len(figures) + 1}.png")
        plt.savefig(folder / figures[-1], dpi=100, metadata={"Software": None})
        plt.close()

    plt.show = save_figure
    for cell in re.split(r"^# %%", script.read_text(encoding="utf-8"), flags=re.MULTILINE)[1:]:
        kind, _, body = cell.partition("\n")
        if "[markdown]" in kind:
            parts.append(re.sub(r"^# ?", "", body.strip(), flags=re.MULTILINE))
            continue
        n_before = len(figures)
        with redirect_stdout(io.StringIO()) as output:
            exec(compile(body, str(script), "exec"), namespace)
        parts.append(f"```python\n{body.strip()}\n```")
        if printed := "\n".join(line.rstrip() for line in output.getvalue().splitlines()):
            parts.append(f"```text\n{printed}\n```")
        parts += [f"![The plot made by the code above]({name})" for name in figures[n_before:]]
    parts.append(f"This page is made from [{script.name}]({script.name}) by `make vignettes`.")
    return "\n\n".join(parts) + "\n"


def main(folder: Path) -> None:
    plt.switch_backend("agg")
    os.environ["COLUMNS"] = "80"  # whatever the terminal's width
    (folder / "figures").mkdir(parents=True, exist_ok=True)
    for script in sorted(set(HERE.glob("*.py")) - {Path(__file__)}):
        print(script.name, flush=True)
        (folder / f"{script.stem}.md").write_text(render(script, folder), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else HERE)
