#!/usr/bin/env bash
# make build-macos: compile and link for Apple silicon with zig. The result cannot be run here.
source "$(dirname "$0")/platforms.sh"

CONDA_OVERRIDE_OSX=14.0 fetch_python build/macos/python "$CROSS_VERSION" --platform osx-arm64
"$HOST" tools/cross_compile.py build/macos .so "$HOST" -m ziglang cc -target aarch64-macos \
    -undefined dynamic_lookup "-Ibuild/macos/python/include/python$CROSS_VERSION"
