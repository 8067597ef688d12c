"""Work through a large array in parts, so that temporary arrays stay small."""

from collections.abc import Iterator

BLOCK = 1 << 20  # entries in a temporary array


def batches(count: int, length: int, least: int = 8) -> Iterator[slice]:
    """Split `count` vectors of some length into batches that make small temporary arrays."""
    size = max(least, BLOCK // max(length, 1))
    return (slice(start, min(start + size, count)) for start in range(0, count, size))
