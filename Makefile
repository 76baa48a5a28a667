# Each target creates .venv if it is missing, and installs what it needs there.
PYTHON ?= python3
SHELL := bash -o pipefail
BIN := $(CURDIR)/.venv/bin
export PATH := $(BIN):$(PATH)
# The matrices are small: BLAS threads would only compete with the parallel workers.
export OPENBLAS_NUM_THREADS := 1
export OMP_NUM_THREADS := 1

EXTRAS_core :=
EXTRAS_docs := [docs]
EXTRAS_test := [dask,sampling,explorer,docs,test]
EXTRAS_lab := [dask,sampling,explorer,test,lab]
# A study is a notebook or a file of tests that reads SGWBINNER_FULL. The docs quote its results at
# full size, and `make test` runs it at a small one.
ALL_STUDIES := $(shell grep -lE 'environ.+SGWBINNER_FULL' nbs/*/*.ipynb tests/test_*.py)
STUDIES ?= $(ALL_STUDIES)
MODULES ?= $(wildcard sgwbinner_nb/*/*.py)
NOTEBOOKS ?= $(filter-out $(ALL_STUDIES),$(wildcard nbs/*.ipynb nbs/*/*.ipynb))
EXECUTE := $(BIN)/python docs/execute.py

# `make quick` tests what differs from the commit SINCE: the notebooks, the files of tests, and the
# file of tests that is named after a changed notebook's folder.
SINCE ?= HEAD
CHANGED = $(shell git diff --name-only --diff-filter=d $(SINCE); git ls-files -o --exclude-standard)
CHANGED_NOTEBOOKS = $(filter nbs/%.ipynb,$(CHANGED))
FOLDER_TESTS = $(wildcard $(patsubst nbs/%/,tests/test_%.py,$(dir $(CHANGED_NOTEBOOKS))))
QUICK_TESTS = $(sort tests/test_exports.py $(FOLDER_TESTS) $(filter tests/test_%.py,$(CHANGED)))

.PHONY: run test quick lint lab notebooks docs downloads lowest validate bench

run: .venv/.core
	$(BIN)/sgwbinner forecast examples/sound_waves.csv

test: lint
	$(BIN)/nbdev-test --n-workers 2
	$(BIN)/pytest -q -n 2 --dist loadfile

quick: lint
	echo $(CHANGED_NOTEBOOKS) | xargs -r -n 1 -P 2 $(BIN)/nbdev-test --n-workers 0
	$(BIN)/pytest -q -n 2 $(QUICK_TESTS)

lint: .venv/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lab: .venv/.lab
	$(BIN)/jupyter-lab nbs/index.ipynb

notebooks: .venv/.test
	$(BIN)/ruff format -q .
	$(BIN)/nbdev-export
	$(EXECUTE) $(NOTEBOOKS)
	$(BIN)/nbdev-clean

docs: .venv/.docs
	$(BIN)/python docs/build.py

# PAGES='index guides/*' tries only those.
downloads: docs .venv/.test
	set -f; $(BIN)/python tests/downloads.py _site $(PAGES)

# ONLY='tests/test_cli.py nbs/core/style.ipynb' runs only those.
lowest: .venv/.core
	$(BIN)/python tests/lowest.py $(ONLY)

# A study that passes leaves a log, and is not run again until it or one of the MODULES changes. So
# an interrupted run resumes with the study that it was in. `MODULES=` disregards the modules.
validate: $(STUDIES:%=build/validate/%.log)

build/validate/%.ipynb.log: %.ipynb $(MODULES) | .venv/.test
	mkdir -p $(@D)
	SGWBINNER_FULL=1 $(EXECUTE) $< 2>&1 | tee $@.part
	$(BIN)/nbdev-clean --fname $<
	mv $@.part $@ && touch $@

build/validate/%.py.log: %.py $(MODULES) | .venv/.test
	mkdir -p $(@D)
	SGWBINNER_FULL=1 $(BIN)/pytest -q -s $< 2>&1 | tee $@.part
	mv $@.part $@

bench: .venv/.core
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/analyse.py

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv

.venv/.%: settings.ini setup.py pyproject.toml | .venv/pyvenv.cfg
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.$(EXTRAS_$*)'
	touch $@
