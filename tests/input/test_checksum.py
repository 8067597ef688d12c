"""Stored fits hold checksums, so their values may never change."""

import numpy as np
import pytest

from lars._input._checksum import checksum

WORD = (1 << 64) - 1


def in_whole_numbers(values):
    """Four quarters of the entries each feed two lanes in turn. The rest come last, backwards."""
    bits, run = values.view(np.uint64).tolist(), len(values) // 8 * 2
    feeds = [bits[k // 2 * run : (k // 2 + 1) * run][k % 2 :: 2] for k in range(8)]
    for feed, entry in zip(feeds, reversed(bits[4 * run :]), strict=False):
        feed.append(entry)
    lanes = []
    for feed in feeds:
        lane = 0
        for entry in feed:
            lane = (lane + entry) & WORD
            lane = ((lane ^ lane >> 29) * (1 + 2**17)) & WORD
        lanes.append(lane)
    return np.array(lanes, np.uint64).tobytes()


@pytest.mark.parametrize("size", [0, 1, 7, 8, 9, 16, 23, 1000, 4099])
def test_the_checksum_follows_its_definition(size):
    values = np.random.default_rng(size).standard_normal(size + 1)
    for start in (0, 1):  # One of the two is not aligned for a vector register.
        part = values[start : start + size]
        assert checksum(part) == in_whole_numbers(part)
