PYTHON ?= python3
BIN := .venv/bin
SUBLATTICE_DATA_DIR ?= .sublattice

.PHONY: run install compile test test-quick test-browser lint format openapi

run: .venv/server
	@export SUBLATTICE_DATA_DIR="$(SUBLATTICE_DATA_DIR)"; \
	exec $(if $(SUBLATTICE_REDIS_URL),,scripts/with-redis) $(BIN)/sublattice serve --demo $(ARGS)

install: .venv/development
	@scripts/with-redis true

# Once for all the processes of the tests, each of which would otherwise compile the modules and kernels for itself.
compile: .venv/development
	@$(BIN)/python -m compileall -q api cli client services workers tests/support
	@$(BIN)/python -m workers.preload

test: compile
	scripts/with-redis $(BIN)/pytest -n 3 --dist loadfile --ignore tests/browser $(ARGS)

test-quick: compile
	$(BIN)/pytest -n 2 --dist worksteal -m "not slow" $(addprefix --ignore tests/,browser compatibility service) $(ARGS)

test-browser: compile
	scripts/with-redis scripts/with-chromium $(BIN)/pytest tests/browser $(ARGS)

lint: .venv/development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

format: .venv/development
	$(BIN)/ruff format .
	$(BIN)/ruff check --fix .

openapi: .venv/server
	$(BIN)/python -m api.openapi > openapi.yaml.new && mv openapi.yaml.new openapi.yaml

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Sublattice needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/server: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint constraints.txt --editable .
	@touch $@

.venv/development: .venv/server
	$(BIN)/pip install --quiet --constraint constraints.txt --editable '.[dev]'
	@touch $@
