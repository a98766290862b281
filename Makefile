PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test benchmarks

demo: $(VENV)/.has-demo
	$(BIN)/python examples/demo.py out/demo

test: $(VENV)/.has-dev
	-$(BIN)/python tests/browser.py
	$(BIN)/pytest -n 2
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: $(VENV)/.has-benchmarks
	for script in splits solvers cities towns; do $(BIN)/python benchmarks/$$script.py || exit; done

$(VENV)/.has-%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
