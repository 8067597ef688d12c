"""A class's name is enough to find it."""

import re
from collections import Counter
from pathlib import Path

import lars


def test_no_class_name_is_used_twice():
    found = {
        (file.with_suffix(""), name)  # A stub and its compiled module are one.
        for pattern in ("*.py", "*.pyi", "*.pyx")
        for file in Path(lars.__file__).parent.rglob(pattern)
        for name in re.findall(r"^(?:cdef )?class (\w+)", file.read_text("utf-8"), re.MULTILINE)
    }
    names = Counter(name for _, name in found)
    assert names["Stepper"] and names["LarsFit"]
    assert [name for name, count in names.items() if count > 1] == []
