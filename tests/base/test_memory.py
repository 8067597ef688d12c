"""The memory that a process may use, and the fits that are refused for want of it."""

import subprocess
import sys

import pytest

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
        (tmp_path / name).write_text(text)
    assert list(cgroup_limits(tmp_path)) == limits


def test_this_system_tells_its_memory():
    assert 1e8 < memory_limit() < 1e15


UNDER_ULIMIT = """
import mmap, resource, numpy, lars
x = numpy.ones((3, 4000))
mapped = int(open("/proc/self/statm").read().split()[0]) * mmap.PAGESIZE
hard = resource.getrlimit(resource.RLIMIT_AS)[1]
resource.setrlimit(resource.RLIMIT_AS, (mapped + 500_000_000, hard))
lars.lars(x, [1, 2, 4], use_gram=True)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces the limit.")
def test_a_fit_beyond_the_address_space_is_refused():
    child = subprocess.run([sys.executable, "-c", UNDER_ULIMIT], capture_output=True, text=True)
    assert "Gram matrix of 4,000 columns and 0.77 GB" in child.stderr
