PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: app demo test test-slow lint docs check-docs check-wheel check-lowest benchmarks studies example-log

demo: $(VENV)/.installed
	$(BIN)/simed recommend scenarios/calgary.yaml

app: $(VENV)/.installed
	$(BIN)/simed app

test: $(VENV)/.installed-test
	$(BIN)/python -m compileall -q simed optimizers
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder -q -m "not slow"

test-slow: $(VENV)/.installed-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -q -m slow

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-docs
	$(BIN)/sphinx-build -q -E -W --keep-going -d build/doctrees docs build/docs
	@echo "Open build/docs/index.html"

check-docs: docs $(VENV)/.installed-test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -q tests/manual.py

check-wheel: | $(BIN)/python
	bash .ci/check-wheel $(abspath $(BIN)/python)

check-lowest:
	$(PYTHON) -m venv --clear build/lowest
	grep -oE '"[a-zA-Z].*>=.*"' pyproject.toml | grep -v requires-python | tr -d '" ' | tr , '\n' \
		| sed -E 's/\[.*\]//; s/>=/==/' > build/lowest/constraints.txt
	build/lowest/bin/pip install -q -c build/lowest/constraints.txt -e ".[test]"
	build/lowest/bin/pytest -n auto --maxprocesses 4 -q

benchmarks: $(VENV)/.installed-test
	for name in $(basename $(notdir $(wildcard benchmarks/bench_*.py))); do \
		$(BIN)/python -m benchmarks.$$name || exit 1; done

studies: $(VENV)/.installed-studies
	rm -rf results/studies
	$(BIN)/python -m studies

example-log: $(VENV)/.installed
	$(BIN)/python -m studies.example_log

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
		"simed needs Python 3.11 or newer. Name one, as in: make demo PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	@touch $@ $(VENV)/.installed
