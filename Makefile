# Each target first builds the package into .venv, if its sources have changed, and installs only
# the extras that it needs.

PYTHON ?= python3
BIN := .venv/bin
SOURCES := setup.py $(shell find lars -name '*.pyx' -o -name '*.pxd' -o -name '*.h')
COPIED := lars tests tools docs vignettes benchmarks setup.py pyproject.toml Makefile README.md

# Python compiles the few modules that it imports, which is quicker than pip compiling them all.
INSTALL = $(BIN)/python -m pip install -q --no-compile --disable-pip-version-check
# The build requirements are installed already, so pip need not fetch them again.
BUILD = $(INSTALL) --no-build-isolation --no-deps

.PHONY: quickstart test test-kernels test-lowest lint docs vignettes benchmark calibration
.PHONY: cv-choice terms stability validation fuzz fuzz-checked test-newest test-windows test-arm build-macos cross-host
.DELETE_ON_ERROR:

quickstart: .venv/built
	$(BIN)/python vignettes/quickstart.py

test: .venv/built .venv/test.txt
	$(BIN)/python -X warn_default_encoding -m pytest -q

# Once on each family of OpenBLAS kernels that this processor can run.
test-kernels: .venv/built .venv/test.txt
	$(BIN)/python tools/each_kernel.py -m pytest -q

# Built and tested with the lowest versions that pyproject.toml allows.
test-lowest: copy-to-lowest
	$(MAKE) -C build/lowest test VERSIONS=--lowest

# Other Pythons and systems. These need Linux and micromamba, and `make -j` runs them side by side.
test-newest: copy-to-newest
	+tools/test_newest.sh

test-windows: copy-to-windows cross-host
	tools/test_windows.sh $(TESTS)

test-arm: copy-to-arm cross-host
	tools/test_arm.sh $(TESTS)

build-macos: copy-to-macos cross-host
	tools/build_macos.sh

cross-host:
	tools/cross_host.sh

# A fresh copy of the sources in a folder of build/. What was fetched into that folder stays.
copy-to-%:
	mkdir -p build/$*
	cd build/$* && rm -rf $(COPIED) .venv/built
	tar -cf - --exclude='*.so' --exclude=__pycache__ $(COPIED) | tar -xf - -C build/$*

lint: .venv/built .venv/test.txt .venv/lint.txt
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	PATH="$(BIN):$$PATH" cython-lint lars  # it calls pycodestyle by name
	$(BIN)/lint-imports --no-logo
	$(BIN)/python tools/circles.py
	$(BIN)/mypy

# It reads the sources, so the package need not be built.
docs: .venv/docs.txt
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict

vignettes: .venv/built .venv/test.txt
	$(BIN)/python vignettes/render.py $(INTO)

benchmark: .venv/built .venv/bench.txt build/adelie/built
	$(BIN)/python benchmarks/paths.py
	$(BIN)/python benchmarks/glm.py
	$(BIN)/python benchmarks/wide.py
	$(BIN)/python benchmarks/cost_map.py
	$(BIN)/python benchmarks/features.py
	$(BIN)/python benchmarks/factors.py
	$(BIN)/python benchmarks/large_data.py

calibration: .venv/built
	$(BIN)/python benchmarks/calibration.py
	$(BIN)/python benchmarks/calibration_curved.py
	$(BIN)/python benchmarks/prediction_intervals.py

cv-choice: .venv/built .venv/bench.txt
	$(BIN)/python benchmarks/cv_choice.py

terms: .venv/built
	$(BIN)/python benchmarks/terms_against_lasso.py

stability: .venv/built
	$(BIN)/python benchmarks/stability.py

validation: .venv/built
	$(BIN)/python benchmarks/validation.py

fuzz: .venv/built .venv/test.txt
	$(BIN)/python tests/fuzz.py 100000

# With bounds checks and AddressSanitizer. Needs gcc on Linux.
fuzz-checked: .venv/built .venv/test.txt
	LARS_CHECKED=1 $(BUILD) --upgrade --target build/checked/site .
	PYTHONPATH=build/checked/site PYTHONMALLOC=malloc ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$(gcc -print-file-name=libasan.so) $$(gcc -print-file-name=libstdc++.so)" \
	$(BIN)/python tests/fuzz.py 10000

# adelie needs NumPy 1.
build/adelie/built:
	$(PYTHON) -m venv build/adelie
	build/adelie/bin/python -m pip install -q --disable-pip-version-check adelie threadpoolctl
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

# Each .txt file lists requirements that are installed: base.txt, and one for each extra.
.venv/%.txt: pyproject.toml | $(BIN)/python
	$(BIN)/python tools/requirements.py $(VERSIONS) $(filter-out base,$*) > $@
	$(INSTALL) -r $@

.venv/built: .venv/base.txt $(SOURCES)
	$(BUILD) -e .
	touch $@
