"""Compile the modules that setup.py declares, with a compiler for another system.

    python tools/cross_compile.py FOLDER SUFFIX COMPILER [ARGUMENT ...]

Run it from the top of the checkout. The modules go into FOLDER/lars. Without arguments, it only
turns the Cython sources into C.
"""

import hashlib
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from setuptools import Extension

sys.path.insert(0, ".")
from setup import WORKERS, compiled_modules


def compile_module(module: Extension, folder: Path, suffix: str, compiler: list[str]) -> None:
    """Compile a module, unless that was done before from the same sources and command."""
    includes = [f"-I{path}" for path in module.include_dirs]
    flags = ["-shared", "-fPIC", "-DNDEBUG", *module.extra_compile_args, *includes]
    digest = hashlib.sha256(repr([compiler, flags]).encode())
    for path in sorted([*module.sources, *module.depends]):
        digest.update(Path(path).read_bytes())
    kept = folder / "compiled" / module.name / digest.hexdigest()
    if not kept.exists():
        shutil.rmtree(kept.parent, ignore_errors=True)
        kept.parent.mkdir(parents=True)
        output = kept.with_name(module.name.rpartition(".")[2] + suffix)
        subprocess.run([*compiler, *flags, *module.sources, "-o", output], check=True)
        output.rename(kept)
    shutil.copy(kept, folder / (module.name.replace(".", "/") + suffix))


if __name__ == "__main__":
    modules = compiled_modules(Path("build/host"))
    if len(sys.argv) > 1:
        folder, suffix, *compiler = sys.argv[1:]
        with ThreadPoolExecutor(WORKERS) as pool:
            list(pool.map(lambda m: compile_module(m, Path(folder), suffix, compiler), modules))
        print(f"{len(modules)} modules are compiled in {folder}/lars.")
