PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
HOME_PYTHON ?= python3.14
HOME_VENV ?= build/home-assistant
JOBS ?= 2
EVERY ?= 1

.PHONY: demo test lint platforms grammars bench figures speech-data home-assistant setup

demo: setup
	$(BIN)/summit recognize tests/clips/lights.flac grammar=lights
	$(BIN)/summit recognize tests/clips/lights.flac grammar=lights format=json

test: $(VENV)/dev-installed
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

lint: $(VENV)/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

platforms: $(VENV)/dev-installed
	.ci/resolve $(BIN)
	.ci/wheel $(BIN)

grammars: setup
	set -e; for grammar in $(filter-out %.sentences %/parts,$(wildcard grammars/*)); do \
	  $(BIN)/summit compile $$grammar out=build/$${grammar%.*}.graph; done

bench: speech-data $(VENV)/bench-installed
	$(BIN)/python recipes/benchmark/speed.py "$(SUMMIT_TEST_DATA)"

# SECTIONS, JOBS, EVERY and MIXTURES are described in docs/figures.md.
figures: speech-data $(VENV)/bench-installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m recipes.benchmark.figures "$(SUMMIT_TEST_DATA)" \
	  $(SECTIONS) jobs=$(JOBS) every=$(EVERY) mixtures="$(MIXTURES)"

speech-data:
	@test -d "$(SUMMIT_TEST_DATA)" || { echo "Set SUMMIT_TEST_DATA: see docs/figures.md."; exit 2; }

# Linux only: Home Assistant and the server get a network of their own, with nothing but loopback.
home-assistant: $(VENV)/serve-installed $(HOME_VENV)/installed
	unshare --map-root-user --net sh -c 'ip link set lo up && exec "$$@"' - \
	  $(HOME_VENV)/bin/python recipes/home_assistant/assist.py $(BIN)/summit

setup: $(VENV)/installed

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q summit_fst
	touch $@

$(VENV)/dev-installed: $(VENV)/installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

$(VENV)/serve-installed: $(VENV)/installed
	$(BIN)/pip install --quiet --editable '.[serve]'
	touch $@

$(VENV)/bench-installed: $(VENV)/installed
	$(BIN)/pip install --quiet --editable '.[bench]'
	touch $@

$(HOME_VENV)/installed: recipes/home_assistant/requirements.txt
	$(HOME_PYTHON) -m venv $(HOME_VENV)
	$(HOME_VENV)/bin/pip install --quiet --requirement $<
	touch $@
