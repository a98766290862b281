PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test test-oldest benchmarks

demo: $(VENV)/.has-demo
	$(BIN)/python examples/demo.py out/demo

test: $(VENV)/.has-dev
	-$(BIN)/python tests/browser.py
	$(BIN)/pytest -n 2 --dist worksteal
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests again, on the lowest version of each dependency that pyproject.toml allows.
test-oldest: $(VENV)/.has-dev
	-$(BIN)/python tests/browser.py
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)-oldest
	$(BIN)/uv pip install --quiet --python $(VENV)-oldest --resolution lowest-direct --editable ".[cluster,demo,test]"
	$(VENV)-oldest/bin/pytest -n 2

benchmarks: $(VENV)/.has-benchmarks
	for script in splits solvers cities towns territories fleets weeks replanning editor one_trip release; do $(BIN)/python benchmarks/$$script.py || exit; done

$(VENV)/.has-%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
