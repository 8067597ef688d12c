"""The memory that a process may use, and the fits that are refused for want of it."""

import sys

import pytest
from support import gaussian, peak_memory
from support.processes import run_python

import lars
from lars._base import _limits
from lars._base._memory import cgroup_limits, memory_limit

VERSION_2 = {"memory.max": "max", "jobs/memory.max": "500", "jobs/7/memory.max": "max"}
VERSION_1 = {"memory/memory.limit_in_bytes": "900", "memory/jobs/7/memory.limit_in_bytes": "400"}


@pytest.mark.parametrize(
    ("groups", "files", "limits"),
    [
        ("0::/jobs/7\n", VERSION_2 | {"other/memory.max": "1"}, [500]),
        ("0::/jobs/7\n", VERSION_2 | {"jobs/7/memory.max": "300"}, [300, 500]),
        ("5:cpu,cpuacct:/other\n4:memory:/jobs/7\n0::/\n", VERSION_1, [400, 900]),
        ("4:memory:/docker/unseen\n", VERSION_1, [900]),
        (None, {"memory.max": "200"}, [200]),
        (None, {}, []),
    ],
)
def test_the_limits_are_those_of_the_own_cgroup_and_its_parents(tmp_path, groups, files, limits):
    files = {f"sys/fs/cgroup/{name}": f"{text}\n" for name, text in files.items()}
    for name, text in (files | ({"proc/self/cgroup": groups} if groups else {})).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")
    assert list(cgroup_limits(tmp_path)) == limits


def test_this_system_tells_its_memory():
    assert 1e8 < memory_limit() < 1e15


UNDER_ULIMIT = """
import mmap, resource, numpy, lars
x = numpy.ones((3, 4000))
mapped = int(open("/proc/self/statm", "rb").read().split()[0]) * mmap.PAGESIZE
hard = resource.getrlimit(resource.RLIMIT_AS)[1]
resource.setrlimit(resource.RLIMIT_AS, (mapped + 500_000_000, hard))
lars.lars(x, [1, 2, 4], use_gram=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the limit.")
def test_a_fit_beyond_the_address_space_is_refused():
    child = run_python(UNDER_ULIMIT)
    assert "Gram matrix of 4,000 columns and 0.77 GB" in child.stderr


@pytest.mark.parametrize("options", [{}, {"use_gram": False}, {"type": "stagewise"}], ids=str)
def test_a_path_is_stopped_as_it_outgrows_the_memory(options, monkeypatch):
    x, y = gaussian(150, 150)
    x = x.cumsum(axis=1).cumsum(axis=1)  # Such columns enter and leave many times.
    n_steps = lars.lars(x, y, **options).n_steps
    assert n_steps > 4 * 150 + 8
    limit = 8 * _limits.path_numbers(150, 300, precise=True)
    monkeypatch.setattr(_limits, "memory_limit", lambda: limit)
    with pytest.raises(MemoryError, match="Set max_steps below"):
        lars.lars(x, y, **options)
    assert lars.lars(x, y, max_steps=299, **options).n_steps == 299


def test_the_model_bounds_a_long_paths_memory():
    x, y = gaussian(1005, 1000)
    fit, peak = peak_memory(lambda: lars.lars(x, y, type="stagewise"))
    assert fit.n_steps > 3000
    assert 0.5 < peak / (8 * _limits.path_numbers(1000, fit.n_steps + 1)) < 1.1
