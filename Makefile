PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
LOWEST_VENV ?= .venv-lowest

.PHONY: demo test lowest lint docs validate benchmark wheel

demo: $(VENV)/.installed
	$(BIN)/pandora simulate configs/paper_system.yaml --out demo --force
	$(BIN)/pandora fit demo/paper.yaml --out demo/results

test: $(VENV)/.installed-test compiled
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile

# The quick tests, on the oldest version of each dependency that pyproject.toml allows.
lowest: $(LOWEST_VENV)/.installed
	$(LOWEST_VENV)/bin/pytest $(ONLY)

$(LOWEST_VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv --clear $(LOWEST_VENV)
	sed -nE 's/^    "([a-z0-9-]+)(\[.*\])?>=([0-9.]+).*/\1==\3/p' $< > $(LOWEST_VENV)/pins.txt
	$(LOWEST_VENV)/bin/pip install --quiet --constraint $(LOWEST_VENV)/pins.txt --editable ".[test]"
	touch $@

# Long statistical checks. Narrow them with, say, ONLY=tests/fit.
validate: $(VENV)/.installed-test $(VENV)/.installed-validate $(VENV)/.installed-benchmark compiled
	$(BIN)/pytest -m validation -s $(ONLY)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# The manual as a website. It runs the notebooks, and fails on any warning.
docs: $(VENV)/.installed-docs compiled
	$(BIN)/sphinx-build --fail-on-warning --fresh-env --doctree-dir build/doctrees docs build/docs

benchmark: $(VENV)/.installed-benchmark
	$(BIN)/python -m benchmarks

wheel: $(VENV)/.installed-lint
	rm -rf build dist
	$(BIN)/python -m build --wheel

.PHONY: compiled
compiled: $(VENV)/.installed
	$(BIN)/python -c "from pandora_survey.stages.warm_up import warm_up; warm_up(print)"

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
