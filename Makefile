# Each target first builds the package into .venv, if its sources have changed.

PYTHON ?= python3
BIN := .venv/bin
BUILT := .venv/built

.PHONY: quickstart test lint vignettes benchmark fuzz fuzz-checked

quickstart: $(BUILT)
	$(BIN)/python vignettes/quickstart.py

test: $(BUILT)
	$(BIN)/python -m pytest -q

lint: $(BUILT)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint lars  # it calls pycodestyle by name
	$(BIN)/mypy

vignettes: $(BUILT)
	$(BIN)/python vignettes/render.py $(INTO)

benchmark: $(BUILT)
	$(BIN)/python -m pip install -q -e ".[bench]"
	$(BIN)/python benchmarks/paths.py
	$(BIN)/python benchmarks/features.py
	$(BIN)/python benchmarks/large_data.py

fuzz: $(BUILT)
	$(BIN)/python tests/fuzz.py 100000

# With bounds checks and AddressSanitizer. Needs gcc on Linux.
fuzz-checked: $(BUILT)
	LARS_CHECKED=1 $(BIN)/python -m pip install -q --no-deps --upgrade --target build/checked/site .
	PYTHONPATH=build/checked/site PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
	$(BIN)/python tests/fuzz.py 10000

$(BUILT): pyproject.toml setup.py $(wildcard lars/*.pyx lars/*/*.pyx lars/*/*.pxd)
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -e ".[test,lint]"
	touch $@
