# Each target sets up what it needs in .venv. Choose the Python with PYTHON=python3.13, and pass flags with ARGS.
PYTHON ?= python3
VENV ?= .venv
LOWEST ?= .venv-lowest
SITE ?= site
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt

# What `make check` leaves out: the tests that drive a browser, or that take long over many runs.
SLOW = browser examples cli engine/samplers engine/test_events.py engine/test_mangled.py engine/test_slicing.py \
	fitting/problem fitting/test_conditions.py fitting/test_fit.py ui/simulate/test_panels.py ui/simulate/test_rates_agree.py

# The tests start many Pythons. Without stored bytecode, each would spend three seconds on compiling the libraries.
unexport PYTHONDONTWRITEBYTECODE

# The scripts' types and unit tests need npm. Without it they are skipped, but never in CI.
NPM := $(shell command -v npm)
without_npm = @echo "Skipped $(1), since npm is not installed."; \
	if [ "$$CI" = true ]; then echo "CI must not skip that: install npm."; exit 1; fi

.PHONY: run site check test test-scripts test-lowest ready lint lint-types bench

run: $(VENV)/.run
	$(BIN)/python app.py $(ARGS)

site: $(VENV)/.run
	$(BIN)/cellweb site $(SITE) $(ARGS)

check: lint test-scripts
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal --quiet $(addprefix --ignore=tests/,$(SLOW)) $(ARGS)

test: lint test-scripts ready
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal $(ARGS)

test-scripts:
ifdef NPM
	node --test $$(find tests/scripts -name '*.test.mjs')
else
	$(call without_npm,the unit tests of the scripts)
endif

# The same tests, with the oldest releases that pyproject.toml allows, and the newest of the tools for testing.
test-lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(PYTHON) -m tests.lowest > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check --editable ".[test]" \
		--constraint $(LOWEST)/constraints.txt
	CELLWEB_KERNEL_DIR=$(abspath $(LOWEST)) $(LOWEST)/bin/python -m tests.serving
	CELLWEB_KERNEL_DIR=$(abspath $(LOWEST)) $(LOWEST)/bin/python -m pytest $(ARGS)

ready: $(VENV)/.test
	$(BIN)/python -m tests.serving

lint: $(VENV)/.test lint-types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/biome lint --error-on-warnings --no-errors-on-unmatched

ifdef NPM
lint-types: node_modules/.installed
	node_modules/.bin/tsc --project .
else
lint-types:
	$(call without_npm,the check of the types in the scripts)
endif

bench: $(VENV)/.bench
	@$(BIN)/python -m tests.serving
	@status=0; for name in engine lineage fields site_engine page classroom experiments "fitting --speed" fitting validation; do \
		echo "== $$name"; $(BIN)/python -m benchmarks.$$name || status=1; \
	done; exit $$status

node_modules/.installed: package.json
	npm install --no-package-lock --ignore-scripts --no-audit --no-fund --loglevel error
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml requirements.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml requirements.txt | $(BIN)/python
	$(INSTALL) --no-compile --editable ".[$*]"
	touch $@
