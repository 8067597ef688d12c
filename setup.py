"""Build the compiled core. Everything else is declared in pyproject.toml."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# LARS_CHECKED=1 builds with bounds checks and AddressSanitizer (docs/numerics.md).
CHECKED = os.environ.get("LARS_CHECKED") == "1"
BUILD = "build/checked" if CHECKED else "build"
SANITIZER = ["-fsanitize=address"] if CHECKED else []

# Cython's memoryview support, which it would otherwise write into every module.
SHARED = "lars._cyutility"
SOURCES = sorted(Path("lars").rglob("*.pyx"))
HEADERS = sorted(Path("lars").rglob("*.h"))
WORKERS = min(os.cpu_count() or 1, len(SOURCES))


def compile_flags(name: str) -> list[str]:
    if CHECKED:
        return ["-O1", "-g", *SANITIZER]
    if sys.platform == "win32":
        return []
    # The shared module is the largest, and has no loop over numbers.
    # Nothing reads floating-point traps, and minding them keeps comparisons from being vectorized.
    # -fopenmp-simd only lets marked sums be reordered. It needs no OpenMP library.
    return ["-O1" if name == SHARED else "-O3", "-g0", "-fno-trapping-math", "-fopenmp-simd"]


def extension(name: str, sources: list[str]) -> Extension:
    return Extension(
        name,
        sources,
        include_dirs=sorted({".", *(header.parent.as_posix() for header in HEADERS)}),
        depends=[header.as_posix() for header in HEADERS],
        extra_compile_args=compile_flags(name),
        extra_link_args=SANITIZER,
    )


def compiled_modules() -> list[Extension]:
    ours = [extension(".".join(path.with_suffix("").parts), [path.as_posix()]) for path in SOURCES]
    return cythonize(
        [extension(SHARED, []), *ours],
        build_dir=f"{BUILD}/cython",
        nthreads=WORKERS,
        shared_utility_qualified_name=SHARED,
        compiler_directives={
            "language_level": 3,
            "boundscheck": CHECKED,
            "initializedcheck": CHECKED,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
        },
    )


if __name__ == "__main__":  # Cython's worker processes may import this file.
    setup(
        ext_modules=compiled_modules(),
        options={"build": {"build_base": BUILD}, "build_ext": {"parallel": WORKERS}},
    )
