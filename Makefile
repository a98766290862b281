PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test browser pytest lint test-oldest test-windows soak benchmarks

demo: $(VENV)/.has-demo
	$(BIN)/python examples/demo.py out/demo

# The browser is fetched beside the packages, and the linters use the moments in which the tests wait.
test:
	$(MAKE) -j 2 $(VENV)/.has-dev browser
	$(MAKE) -j 2 pytest lint

browser:
	-$(PYTHON) tests/browser.py

# The tests start many processes, and Python may have been told to keep no bytecode.
pytest: $(VENV)/.has-dev
	-$(BIN)/python tests/browser.py
	$(BIN)/python -m compileall -q carptif
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(VENV)/.has-dev node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	nice -n 19 $(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

node_modules/.package-lock.json: package.json
	npm install --silent --no-audit --no-fund --no-package-lock
	touch $@

# The tests again, on the lowest version of each dependency that pyproject.toml allows.
test-oldest: $(VENV)/.has-dev
	-$(BIN)/python tests/browser.py
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python $(VENV)-oldest
	$(BIN)/uv pip install --quiet --python $(VENV)-oldest --resolution lowest-direct --editable ".[cluster,demo,test]"
	$(VENV)-oldest/bin/pytest -n 2

# The tests of files, processes and the command line, with Windows' own Python under Wine, in a folder with an accent.
ON_WINDOWS = tests/formats/test_files_in_use.py tests/cli tests/solvers/test_bound_threads.py tests/studies/test_batch.py \
	tests/osm/test_cache.py tests/osm/test_large_files.py tests/osm/test_located_ways.py tests/report/test_folder.py

test-windows:
	PYTHON=$(PYTHON) tests/windows.sh -m pytest -v -p no:cacheprovider --basetemp 'C:\Jürgen' $(ON_WINDOWS)

# Hundreds of seeded scenarios that combine the features.
soak: $(VENV)/.has-dev
	$(BIN)/python -m tests.soak

# With QUICK=1, only the headline tables, on one seed. Two copies of solvers.py share out its runs.
SOLVERS = $(BIN)/python benchmarks/solvers.py $(if $(QUICK),--seeds 1 --groups trial)
OTHERS = bounds splits cities towns territories driving heavy_days fleets weeks replanning editor one_trip release

benchmarks: $(VENV)/.has-benchmarks
	$(SOLVERS) --quiet & $(SOLVERS) --quiet && wait $$!
	$(SOLVERS)
	$(BIN)/python benchmarks/waiting.py $(if $(QUICK),newport)
	for script in $(if $(QUICK),,$(OTHERS)); do $(BIN)/python benchmarks/$$script.py || exit; done

# uv is the quicker by a minute, but does not read pip's settings, such as a mirror.
$(VENV)/.has-%: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet uv
	$(BIN)/uv pip install --quiet --compile-bytecode --python $(VENV) --editable ".[$*]" || $(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
