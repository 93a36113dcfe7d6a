PYTHON ?= $(shell command -v python3.11 || command -v python3)
PORT ?= 8000
BIN := .venv/bin
# One more than there are cores, since many tests wait for servers.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(os.cpu_count() + 1)')
# An editable install compiles nothing, and where Python may not write bytecode every start would compile anew.
COMPILE := $(BIN)/python -m compileall -q reasoner packages_app events_app wikint
# These run on PostgreSQL too. The whole walk would take minutes, and test_agreement damages SQLite's own index.
HIDING_AND_SEARCH := tests/packages_app tests/events_app tests/walk \
	-k "(hid or search or test_snapshot or unfinished_word or marker[pages]) and not test_agreement"
BENCHMARKS ?= $(basename $(notdir $(shell grep -l __main__ benchmarks/*.py)))
# A real OpenID provider, for the tests of logins.
OPENID := tests/support/peers/openid

.PHONY: run cluster test conformance bench lint reference kept-site assets pins

run: .venv/run.stamp
	@exec $(BIN)/wikint serve --port $(PORT) --example

# The same on PostgreSQL and Redis, which it starts on loopback.
cluster: .venv/dev.stamp
	@WIKINT_HOME=$${WIKINT_HOME:-.wikint/cluster} exec $(BIN)/python -m wikint.cluster --port $(PORT) --example

test: .venv/dev.stamp $(if $(shell command -v npm),$(OPENID)/node_modules)
	$(BIN)/pytest -n $(WORKERS) --dist worksteal -m "not conformance"
	$(BIN)/python -m tests.on_postgresql -n $(WORKERS) --dist worksteal -m "not conformance" $(HIDING_AND_SEARCH)

conformance: .venv/dev.stamp
	@test -d "$(WIKINT_CORPUS)" || { echo "Set WIKINT_CORPUS to the folder of test suites and ontologies."; exit 2; }
	$(BIN)/pytest -n $(WORKERS) --dist worksteal -m conformance

# Runs them all, and then names those that missed a target or couldn't run.
bench: .venv/dev.stamp
	@test -d "$(WIKINT_CORPUS)" || { echo "Set WIKINT_CORPUS to the folder of test suites and ontologies."; exit 2; }
	@failed=; for name in $(BENCHMARKS); do \
		printf '\n## %s\n\n' $$name; \
		PATH="$(abspath $(BIN)):$$PATH" $(BIN)/python -m benchmarks.$$name || failed="$$failed $$name"; \
	done; test -z "$$failed" || { echo "Failed:$$failed"; exit 1; }

lint: .venv/dev.stamp
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# Rewrites the manual's list of RPC methods, and pins new public names.
reference: .venv/dev.stamp
	WIKINT_REWRITE=1 $(BIN)/pytest -q tests/test_manual.py tests/release/test_public_names.py -k "reference or pinned"

# Keeps a small site of this version, which later ones must open.
kept-site: .venv/dev.stamp
	$(BIN)/python -m tests.release.keeping

# Rebuilds static/vendor from frontend/. It needs Node, which users don't.
assets:
	cd frontend && npm ci && npm run build

# Pins the newest versions that pyproject.toml allows.
pins:
	rm -rf build/pins && $(PYTHON) -m venv build/pins && build/pins/bin/pip install --quiet ".[dev]"
	build/pins/bin/pip freeze --exclude wikint > requirements.txt

$(OPENID)/node_modules: $(OPENID)/package-lock.json
	npm ci --prefix $(OPENID) --silent --no-audit --no-fund --ignore-scripts

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Wikint needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: pyproject.toml requirements.txt | $(BIN)/pip
	@echo "Installing Wikint and what it needs into .venv ..."
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint requirements.txt --editable .
	@$(COMPILE)
	@touch $@

.venv/dev.stamp: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --requirement requirements.txt --editable .
	@$(COMPILE)
	@touch $@ .venv/run.stamp
