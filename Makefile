PYTHON ?= $(if $(filter Windows_NT,$(OS)),python,python3)
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: run test lint

run: .venv/run-ready
	@$(BIN)/elaan

# Two workers share two cores, and BLAS's spare threads would spin on both.
test: export OPENBLAS_NUM_THREADS = 1
test: .venv/test-ready
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile

lint: .venv/test-ready node_modules/.ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	node_modules/.bin/eslint .

node_modules/.ready: package.json
	npm install --silent --no-package-lock --no-audit --no-fund
	@touch $@

.venv/created:
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or sys.exit('ELAAN needs Python 3.11 or later. Name one with: make run PYTHON=python3.12')"
	$(PYTHON) -m venv .venv
	@touch $@

.venv/run-ready: pyproject.toml .venv/created
	@echo "Installing ELAAN into .venv. This takes a minute or two, once."
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/test-ready: pyproject.toml .venv/created
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[dev]"
	@touch $@ .venv/run-ready
