# Every target sets up what it needs, in .venv.
PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)/oldest
NEWEST := $(VENV)/newest
NEWEST_R := $(VENV)/newest-r
MAMBA ?= micromamba
# The newest Python for which all dependencies have wheels.
NEWEST_VERSION ?= 3.14

.PHONY: demo docs test test-python test-r test-oldest test-newest test-newest-r r-vignette \
	lint system rpy2 bench clean

demo: $(VENV)/.core
	$(BIN)/dodpy demo

test: lint test-python test-r docs

# Every page is read afresh, so that a warning stays an error until it is mended.
docs: $(VENV)/.docs rpy2
	$(BIN)/sphinx-build --fresh-env --fail-on-warning --keep-going --quiet docs build/docs
	@echo 'The manual is in build/docs/index.html.'

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-python: $(VENV)/.dev rpy2
	$(BIN)/pytest

test-r: $(VENV)/.dev system
	@if bash .ci/system-packages --have-r; then \
		RETICULATE_PYTHON="$(CURDIR)/$(BIN)/python" bash .ci/r-checks; \
	else \
		echo 'SKIPPED: the R tests, since R or some of its packages are missing.'; \
		[ "$$CI" != true ]; \
	fi

# The Python tests, with each lower bound of pyproject.toml taken as the exact version. Such old
# versions have no wheels for a recent Python: pass PYTHON=python3.10, or 3.11.
test-oldest: $(OLDEST)/.dev
	$(OLDEST)/bin/pytest

# The Python tests, with the newest versions of all packages, which need a recent Python. Without
# micromamba, pass one: NEWEST_PYTHON=python3.13.
test-newest:
	$(if $(NEWEST_PYTHON),$(NEWEST_PYTHON) -m venv --clear $(NEWEST),\
		$(MAMBA) create --yes --quiet --prefix "$(CURDIR)/$(NEWEST)" -c conda-forge \
			python=$(NEWEST_VERSION) pip)
	$(NEWEST)/bin/python -m pip install --quiet --only-binary :all: -e '.[dev]'
	$(NEWEST)/bin/python -m pytest

# The R tests, with the current R, reticulate and SeuratObject. conda-forge has no Bioconductor
# packages, so the tests that need those are skipped.
test-newest-r: $(VENV)/.core
	$(MAMBA) create --yes --quiet --prefix "$(CURDIR)/$(NEWEST_R)" -c conda-forge \
		'r-base>=4.5' 'r-reticulate>=1.46' 'r-seuratobject>=5.4' r-testthat r-tibble
	$(BIN)/pip install --quiet uv
	RETICULATE_PYTHON="$(CURDIR)/$(BIN)/python" RETICULATE_UV="$(CURDIR)/$(BIN)/uv" \
		$(MAMBA) run --prefix "$(CURDIR)/$(NEWEST_R)" Rscript -e 'testthat::test_local("rwrapper")'

# R builds no vignette when it installs from a folder, so the clone holds the built page.
r-vignette: $(VENV)/.core system
	RETICULATE_PYTHON="$(CURDIR)/$(BIN)/python" Rscript \
		-e 'pkgload::load_all("rwrapper", export_all = FALSE, helpers = FALSE, quiet = TRUE)' \
		-e 'rmarkdown::render(Sys.glob("rwrapper/vignettes/*.Rmd"), output_dir = "rwrapper/inst/doc")'

system:
	@bash .ci/system-packages

rpy2: system | $(BIN)/python
	@if command -v R >/dev/null && ! $(BIN)/python -c 'import rpy2' 2>/dev/null; then \
		$(BIN)/pip install --quiet -e '.[r]' || echo 'rpy2 did not install: what needs it is SKIPPED.'; \
	fi

bench: $(VENV)/.core
	$(BIN)/dodpy bench

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e .
	touch $@

$(VENV)/.docs: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e '.[docs]'
	touch $@ $(VENV)/.core

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet -e '.[dev]'
	touch $@ $(VENV)/.core

# Beside hatchling, anndata 0.11 takes this project's version for its own, and Scanpy then fails.
# It also refuses zarr 3.
$(OLDEST)/.dev: pyproject.toml
	$(PYTHON) -m venv --clear $(OLDEST)
	grep -v python_version pyproject.toml | grep -oE '"[a-z][^" ]*>=[0-9.]+' \
		| sed -E 's/"|\[.*\]//g; s/>=/==/' > $(OLDEST)/constraints.txt
	echo 'zarr<3' >> $(OLDEST)/constraints.txt
	$(OLDEST)/bin/pip install --quiet --only-binary numpy,scipy,pandas,h5py,pyarrow \
		--constraint $(OLDEST)/constraints.txt -e '.[dev]'
	$(OLDEST)/bin/pip uninstall --quiet --yes hatchling
	touch $@

clean:
	rm -rf $(VENV) build dist docs/generated .mypy_cache .ruff_cache .pytest_cache .hypothesis
