# Each target installs what it needs into .venv. To choose the interpreter: make PYTHON=python3.12
PYTHON ?= $(shell for python in python3 python3.14 python3.13 python3.12 python3.11; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

.PHONY: demo install test lint bench bench-quick

demo: install
	$(BIN)/lexitour solve examples/worked-example.json
	@echo
	$(BIN)/lexitour solve examples/europe.json --best 3

install: .venv/has-lexitour

test: .venv/has-dev
	$(BIN)/python -m pytest

lint: .venv/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src
	$(BIN)/lint-imports

bench: .venv/has-bench
	$(BIN)/python -m benchmarks

bench-quick: .venv/has-bench
	$(BIN)/python -m benchmarks --quick

$(BIN)/pip:
	$(if $(PYTHON),,$(error lexitour needs Python 3.11 or later; name yours with PYTHON=...))
	$(PYTHON) -m venv .venv

.venv/has-lexitour: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	@touch $@

.venv/has-dev .venv/has-bench: .venv/has-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[$*]'
	@touch $@ .venv/has-lexitour
