#!/usr/bin/env bash
# make test-windows: compile for Windows with zig, and run the tests under Wine.
# Arguments are files of tests, to be run instead of them all.
source "$(dirname "$0")/platforms.sh"

need wine wine wine64
fetch_python build/windows/python "$CROSS_VERSION" --platform win-64
# pip picks dependencies for the system that it runs on, and so misses colorama and tzdata.
# Under Wine 8, NumPy 2.5 crashes on a product of two matrices.
fetch_wheels build/windows/site --platform win_amd64 --no-compile colorama tzdata 'numpy<2.5'
compiler=("$HOST" -m ziglang cc -target x86_64-windows-gnu -mcpu=baseline)
"$HOST" tools/cross_compile.py build/windows .pyd "${compiler[@]}" -Ibuild/windows/python/include \
    "build/windows/python/libs/python${CROSS_VERSION/./}.lib"

cd build/windows
cat >site/sitecustomize.py <<SCRIPT
# Wine 8 has neither, and Python can do without them.
import _winapi, sys
sys.modules["_wmi"] = None
del _winapi.CopyFile2
SCRIPT
cat >prng.c <<SCRIPT
/* polars needs ProcessPrng, which Wine 8 has only by an older name. */
unsigned char SystemFunction036(void *bytes, unsigned long n);
__declspec(dllexport) int ProcessPrng(void *bytes, size_t n) { return SystemFunction036(bytes, n); }
SCRIPT
"${compiler[@]}" -O3 -g0 -DNDEBUG -shared -include stddef.h prng.c -ladvapi32 -o python/bcryptprimitives.dll
export WINEPREFIX=$PWD/wine WINEDEBUG=-all WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml='
[ -d wine ] || wine winecfg -v win10

[ $# != 0 ] || set -- $(find tests -name 'test_*.py' | sort)
PYTHONPATH="Z:$PWD/site" WINEPATH="Z:$PWD/python/Library/bin" \
    in_parallel 'wine python/python.exe -m pytest -q' "$@"
