# What the scripts for other Pythons and systems share. Each works in a folder of its own in build/.
set -euo pipefail
cd "$(dirname "$0")/.."

CROSS_VERSION=3.13              # of Python, on the other systems
HOST=$PWD/build/host/bin/python # the same version for this machine, with Cython and zig
CORES=$(getconf _NPROCESSORS_ONLN)
export PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_ROOT_USER_ACTION=ignore

# need PROGRAM PACKAGE...: install Debian's packages if the program is missing, which takes root.
need() {
    command -v "$1" >/dev/null && return
    if [ "$(id -u)" != 0 ] || ! command -v apt-get >/dev/null; then
        echo "$1 is missing. On Debian, run: sudo apt-get install ${*:2}" >&2
        exit 1
    fi
    mkdir -p build
    (
        flock 9 # Another of these scripts may be installing.
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${@:2}"
    ) 9>build/apt.lock >/dev/null
}

# fetch_python FOLDER VERSION [OPTION...]: install conda-forge's Python, unless it is there.
fetch_python() {
    [ -e "$1/fetched-$2" ] && return
    if ! command -v micromamba >/dev/null; then
        echo "micromamba is missing. Install it, and put it on the PATH." >&2
        exit 1
    fi
    rm -rf "$1"
    mkdir -p build
    # One at a time, since they share micromamba's cache.
    flock build/micromamba.lock micromamba create --quiet --yes --prefix "$PWD/$1" \
        --override-channels --channel conda-forge "python=$2" pip "${@:3}"
    touch "$1/fetched-$2"
}

# fetch_wheels FOLDER ARGUMENT...: install what the tests need for another system, if it changed.
fetch_wheels() {
    local wanted
    wanted=$("$HOST" tools/requirements.py test && echo "# $CROSS_VERSION ${*:2}")
    [ "$wanted" = "$(cat "$1/requirements.txt" 2>/dev/null)" ] && return
    rm -rf "$1"
    "$HOST" -m pip install --quiet --target "$1" --only-binary :all: -r <(echo "$wanted") "${@:2}"
    echo "$wanted" >"$1/requirements.txt"
}

# in_parallel COMMAND FILE...: deal out the files to a run for each core, and print each run whole.
in_parallel() {
    local run="output=\$($1 \"\$@\" 2>&1); status=\$?; printf '%s\n' \"\$output\"; exit \$status"
    echo "Running $(($# - 1)) files of tests in $PWD."
    printf '%s\n' "${@:2}" |
        awk -v n="$CORES" '{ hand[NR % n] = hand[NR % n] " " $0 } END { for (i in hand) print hand[i] }' |
        OPENBLAS_NUM_THREADS=1 xargs -P "$CORES" -L 1 sh -c "$run" sh
}
