# Every target sets up what it needs, in .venv.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

.PHONY: demo test test-python test-r lint system bench clean

demo: $(VENV)/.core
	$(BIN)/dodpy demo

test: lint test-python test-r

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-python: $(VENV)/.dev system
	@if command -v R >/dev/null && ! $(BIN)/python -c 'import rpy2' 2>/dev/null; then \
		$(BIN)/pip install --quiet -e '.[r]' || echo 'rpy2 did not install: its tests will be SKIPPED.'; \
	fi
	$(BIN)/pytest

test-r: $(VENV)/.dev system
	@if bash .ci/system-packages --have-r; then \
		RETICULATE_PYTHON="$(CURDIR)/$(BIN)/python" bash .ci/r-checks; \
	else \
		echo 'SKIPPED: the R tests, since R or some of its packages are missing.'; \
		[ "$$CI" != true ]; \
	fi

system:
	@bash .ci/system-packages

bench: $(VENV)/.core
	$(BIN)/dodpy bench

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e '.[dev]'
	touch $@ $(VENV)/.core

clean:
	rm -rf $(VENV) build dist .mypy_cache .ruff_cache .pytest_cache .hypothesis
