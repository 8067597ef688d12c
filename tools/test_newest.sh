#!/usr/bin/env bash
# make test-newest: the tests on the newest Python that wheels are built for.
source "$(dirname "$0")/platforms.sh"

version=$(grep -o '"cp3[0-9]*-' pyproject.toml | tail -n 1 | sed 's/"cp3/3./; s/-//')
[ -e "build/newest/python/fetched-$version" ] || rm -rf build/newest/.venv
fetch_python build/newest/python "$version"
make -C build/newest test PYTHON=python/bin/python
