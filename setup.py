"""Build the compiled core. Everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# LARS_CHECKED=1 builds with bounds checks and AddressSanitizer (docs/numerics.md).
CHECKED = os.environ.get("LARS_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build"

if CHECKED:
    compile_flags, link_flags = ["-O1", "-g", "-fsanitize=address"], ["-fsanitize=address"]
else:
    compile_flags, link_flags = ([] if sys.platform == "win32" else ["-O3", "-g0"]), []

extensions = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )
    for source in sorted(Path("lars").rglob("*.pyx"))
]

setup(
    ext_modules=cythonize(
        extensions,
        build_dir=f"{BUILD}/cython",
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    ),
    options={"build": {"build_base": BUILD}, "build_ext": {"parallel": os.cpu_count()}},
)
