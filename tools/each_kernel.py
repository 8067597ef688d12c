"""Run Python once on each family of OpenBLAS kernels that this processor can run.

    python tools/each_kernel.py -m pytest -q

The families round differently, so a test that passes on only some has too tight a tolerance or
has found a fault.
"""

import os
import platform
import subprocess
import sys

X86 = ["Prescott", "Nehalem", "Sandybridge", "Haswell", "Zen", "SkylakeX", "SapphireRapids"]
ARM = ["armv8", "cortexa57", "neoversen1", "neoversev1", "armv8sve"]
FAMILIES = ARM if platform.machine().lower() in ("aarch64", "arm64") else X86
ALIASES = {"katmai": "prescott"}  # OpenBLAS may report its oldest x86 kernels by either name.

# Kernels that the processor lacks crash on the products.
PROBE = """
import numpy, scipy.linalg.blas, threadpoolctl
a = numpy.ones((300, 300))
a @ a, scipy.linalg.blas.dgemm(1, a, a)
print(*(b["architecture"] for b in threadpoolctl.threadpool_info() if "architecture" in b))
"""


def environment(family: str) -> dict[str, str]:
    return os.environ | {"OPENBLAS_CORETYPE": family}


def obstacle(family: str) -> str | None:
    """Return why NumPy and SciPy cannot both run on these kernels, if they cannot."""
    command = [sys.executable, "-c", PROBE]
    probe = subprocess.run(command, env=environment(family), capture_output=True, text=True)
    if probe.returncode == 1:  # An exception, not a crash.
        sys.exit(probe.stderr)
    if probe.returncode:
        return "this processor cannot run them"
    in_use = {ALIASES.get(name, name) for name in probe.stdout.lower().split()}
    if in_use != {family.lower()}:
        return f"the kernels in use were {' and '.join(sorted(in_use)) or 'not OpenBLAS'}"
    return None


def outcome(family: str, arguments: list[str]) -> str:
    if reason := obstacle(family):
        return f"skipped: {reason}"
    print(f"\n{family} kernels", flush=True)
    run = subprocess.run([sys.executable, *arguments], env=environment(family))
    return "FAILED" if run.returncode else "passed"


if __name__ == "__main__":
    outcomes = {family: outcome(family, sys.argv[1:]) for family in FAMILIES}
    print("", *(f"{family:15} {text}" for family, text in outcomes.items()), sep="\n")
    sys.exit("FAILED" in outcomes.values() or "passed" not in outcomes.values())
