PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint bench

demo: .venv/.base
	$(BIN)/cctugraph flow examples/freight.csv --supplies examples/shops.csv --load load --fare fare

test: .venv/.test
	$(BIN)/pytest -q -n 2 --dist worksteal --durations 15

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy src
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python benchmarks/run.py $(SUITES)

.venv/.base: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q $(PIP_FLAGS) -e .
	touch $@

.venv/.%: .venv/.base
	$(BIN)/pip install -q $(PIP_FLAGS) -e ".[$*]"
	touch $@
