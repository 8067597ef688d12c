"""How much memory this process may use: the least of the machine's and of any limit set on it."""

import ctypes
import mmap
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import inf
from pathlib import Path, PurePosixPath

if sys.platform != "win32":
    import resource


def memory_limit() -> float:
    """Return the bytes that this process may use, or infinity if that is unknown."""
    if sys.platform != "win32":
        address_space = resource.getrlimit(resource.RLIMIT_AS)[0]  # as set by `ulimit -v`
        if address_space != resource.RLIM_INFINITY:
            return min(_fixed_limit(), _unmapped(address_space))
    return _fixed_limit()


@cache
def _fixed_limit() -> float:
    return min([inf, *_physical_memory(), *cgroup_limits(Path("/"))])


@cache
def _unmapped(address_space: int) -> int:
    """Return what is left of an address space, at the first time of asking.

    The interpreter and its libraries map far more than they use. A later reading would also count
    the arrays of the very fit that asks.
    """
    with suppress(OSError, ValueError):
        pages = int(Path("/proc/self/statm").read_bytes().split()[0])
        return max(address_space - pages * mmap.PAGESIZE, 0)
    return address_space


def _physical_memory() -> Iterator[int]:
    """Yield each figure that the system will give."""
    if sys.platform == "win32":
        kernel, kilobytes = ctypes.windll.kernel32, ctypes.c_uint64()
        status = _MemoryStatus(ctypes.sizeof(_MemoryStatus))
        if kernel.GlobalMemoryStatusEx(ctypes.byref(status)):
            yield status.total_physical
        elif kernel.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes)):
            yield 1024 * kilobytes.value
    else:
        with suppress(ValueError, OSError):
            if (pages := os.sysconf("SC_PHYS_PAGES")) > 0:
                yield pages * mmap.PAGESIZE


class _MemoryStatus(ctypes.Structure):
    """Windows's MEMORYSTATUSEX."""

    _fields_ = (
        ("length", ctypes.c_uint32),
        ("load", ctypes.c_uint32),
        ("total_physical", ctypes.c_uint64),
        ("others", 6 * ctypes.c_uint64),
    )


def cgroup_limits(root: Path) -> Iterator[int]:
    """Yield the limits of this process's control group and its parents, in versions 1 and 2.

    A container may see its own group as the top one, so a folder that is missing is passed over.
    """
    groups = {"": "/", "memory": "/"}  # Version 2 names no controller.
    with suppress(OSError, ValueError):
        for line in os.fsdecode((root / "proc/self/cgroup").read_bytes()).splitlines():
            _, controllers, group = line.split(":", 2)
            groups |= dict.fromkeys(controllers.split(","), group)
    for controller, name in (("", "memory.max"), ("memory", "memory.limit_in_bytes")):
        own = PurePosixPath(groups[controller].lstrip("/"))
        for folder in (own, *own.parents):
            with suppress(OSError, ValueError):  # No limit is written as "max".
                yield int((root / "sys/fs/cgroup" / controller / folder / name).read_bytes())
