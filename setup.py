"""Build the compiled core. Everything else is declared in pyproject.toml."""

import os
import sysconfig
from importlib.resources import files
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

# LARS_CHECKED=1 builds with bounds checks and AddressSanitizer (docs/numerics.md).
CHECKED = os.environ.get("LARS_CHECKED") == "1"
BUILD = Path("build/checked" if CHECKED else "build")
SANITIZER = ["-fsanitize=address"] if CHECKED else []

# Cython's memoryview support, which it would otherwise write into every module.
SHARED = "lars._cyutility"
SOURCES = sorted(Path("lars").rglob("*.pyx"))
HEADERS = sorted(Path("lars").rglob("*.h"))
WORKERS = min(os.cpu_count() or 1, len(SOURCES))


def compile_flags(name: str) -> list[str]:
    if CHECKED:
        return ["-O1", "-g", *SANITIZER]
    if sysconfig.get_platform().startswith("win"):
        return ["/openmp:experimental"]  # MSVC heeds `omp simd` under no other switch.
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


def declare_blas_int(folder: Path) -> None:
    """Write the file that gives _blas.pxd SciPy's type for sizes, or `int` where it has none."""
    declarations = (files("scipy") / "linalg" / "cython_blas.pxd").read_text("utf-8")
    line = "ctypedef int blas_int\n"
    if "blas_int" in declarations:
        line = "from scipy.linalg.cython_blas cimport blas_int\n"
    file = folder / "blas_int.pxi"
    if not file.exists() or file.read_text("utf-8") != line:  # Writing it rebuilds its users.
        folder.mkdir(parents=True, exist_ok=True)
        file.write_text(line, "utf-8")


def compiled_modules(build: Path = BUILD) -> list[Extension]:
    generated = build / "cython"
    declare_blas_int(generated)
    ours = [extension(".".join(path.with_suffix("").parts), [path.as_posix()]) for path in SOURCES]
    return cythonize(
        [extension(SHARED, []), *ours],
        build_dir=str(generated),
        include_path=[".", str(generated)],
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
        options={"build": {"build_base": str(BUILD)}, "build_ext": {"parallel": WORKERS}},
    )
