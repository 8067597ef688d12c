"""Code run in a Python of its own."""

import os
import subprocess
import sys


def run_python(code, *options, cwd=None):
    """Return the finished process, with its output as text whatever the locale."""
    command = [sys.executable, *options, "-c", code]
    environment = os.environ | {"PYTHONIOENCODING": "utf-8"}
    return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, encoding="utf-8")
