# The front door. Each target sets up what it needs: a virtual environment, and GNU Octave.
# ARGS is passed on, as in: make verify ARGS="--original listings/". OCTAVE=no installs no Octave.

PYTHON ?= python3
BIN := .venv/bin

.PHONY: verify test test-slow test-octave-10 lint docs tox reproduce bench recording octave octave-packages

verify: .venv/with-all octave
	@$(BIN)/pyport verify $(ARGS)

test: .venv/with-test octave-packages
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m "not slow" $(ARGS)

test-slow: .venv/with-test octave-packages
	$(BIN)/python -m pytest --numprocesses auto --dist worksteal -m slow $(ARGS)

# The harness's tests again, in a newer Octave. This needs micromamba, and takes 1.8 GB.
OCTAVE_10 ?= $(CURDIR)/.venv/octave10
test-octave-10: .venv/with-test
	test -x "$(OCTAVE_10)/bin/octave-cli" || micromamba create -q -y -p "$(OCTAVE_10)" -c conda-forge 'octave=10'
	OCTAVE_EXECUTABLE="$(OCTAVE_10)/bin/octave-cli" $(BIN)/python -m pytest --numprocesses auto --dist worksteal \
		-m "octave and not package" tests/verify $(ARGS)

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/with-docs
	PATH="$(CURDIR)/$(BIN):$$PATH" sphinx-build --fail-on-warning --fresh-env --quiet docs build/site
	@echo "Open build/site/index.html"

tox: .venv/with-dev octave
	$(BIN)/tox $(ARGS)

reproduce: .venv/with-all octave
	@$(BIN)/pyport reproduce --out reproduction $(ARGS)

bench: .venv/with-bench octave
	$(BIN)/python -m pytest benchmarks --benchmark-quiet $(ARGS)

recording: .venv/with-all octave
	$(BIN)/python scripts/write_recording.py

octave:
ifneq ($(OCTAVE),no)
	@sh scripts/ensure-octave.sh
endif

octave-packages: octave
ifneq ($(OCTAVE),no)
	@sh scripts/ensure-octave-packages.sh signal control
endif

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else \
		"pyport needs Python 3.11 or later. Name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	$(BIN)/python -m compileall -q pyport
	@touch $@

.PRECIOUS: $(BIN)/pip
