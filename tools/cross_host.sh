#!/usr/bin/env bash
# Fetch the tools that compile for other systems, and turn the Cython sources into C for them all.
source "$(dirname "$0")/platforms.sh"

fetch_python build/host "$CROSS_VERSION"
"$HOST" -m pip install --quiet --no-compile -r <("$HOST" tools/requirements.py) "ziglang==0.17.*"
"$HOST" tools/cross_compile.py
