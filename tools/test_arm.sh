#!/usr/bin/env bash
# make test-arm: compile for Linux on ARM with gcc, and run the numerical tests under QEMU.
# Arguments are files of tests, to be run instead of those.
source "$(dirname "$0")/platforms.sh"

# Emulation is slow, so these folders of tests are left out. Every other one is run.
NOT_NUMERICAL='base|formula|plot|results|sources|storage'

need qemu-aarch64 qemu-user
need aarch64-linux-gnu-gcc gcc-aarch64-linux-gnu libc6-dev-arm64-cross
fetch_python build/arm/python "$CROSS_VERSION" --platform linux-aarch64
fetch_wheels build/arm/site --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64
"$HOST" tools/cross_compile.py build/arm .so aarch64-linux-gnu-gcc \
    "-Ibuild/arm/python/include/python$CROSS_VERSION"

cd build/arm
"$HOST" -m compileall -qq lars # The emulated Python would take far longer over it.
# Python takes this script for its executable, so that a test's subprocess is emulated too.
cat >python/bin/emulated <<SCRIPT
#!/bin/sh
exec qemu-aarch64 -L /usr/aarch64-linux-gnu -cpu neoverse-n1 -0 "\$0" "\${0%/*}/python" "\$@"
SCRIPT
chmod +x python/bin/emulated

[ $# != 0 ] || set -- $(find tests/*/ -name 'test_*.py' | grep -Ev "^tests/($NOT_NUMERICAL)/" | sort)
PYTHONPATH=$PWD/site in_parallel 'python/bin/emulated -m pytest -q --durations=3' "$@"
