PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest --numprocesses 2

# Every package but ours comes as a wheel at its locked version, so nothing is compiled from source.
LOCKED := --quiet --constraint requirements.lock --only-binary :all: --no-binary ehlib
PIP := $(BIN)/python -m pip install --disable-pip-version-check --no-compile $(LOCKED)
UV := $(BIN)/uv pip install --python $(BIN)/python $(LOCKED)

# uv is several times quicker, but it does not read pip's settings, such as a private index. So pip stands in for it.
# The packages' own tests are nearly a third of their code and never run, so they get no bytecode.
define INSTALL
@echo Installing the locked packages into .venv
@$(UV) --build-constraint requirements.lock -e ".$(EXTRAS)" || { \
  echo "uv failed, so pip installs instead. That takes about a minute."; \
  $(PIP) hatchling editables && $(PIP) --no-build-isolation -e ".$(EXTRAS)"; }
@$(BIN)/python -m compileall -qq -j 0 -x '/tests/' .venv/lib || true
endef

.PHONY: book test test-all bench lock
.NOTPARALLEL:

book: .venv/has-book
	$(BIN)/ehlib book

test: .venv/has-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(PYTEST) -m "not slow" --dist worksteal

# The browser's tests share one built book, so the tests of one file stay in one process.
test-all: test
	$(PYTEST) -m slow --dist loadfile

bench: .venv/has-bench
	$(BIN)/python -m benchmarks

# Run this after changing a dependency in pyproject.toml. Other pins stay as they are.
lock: .venv/has-uv
	$(BIN)/uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 --no-header --no-annotate -q -o requirements.lock

.venv/has-uv:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed: try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(PIP) uv || echo "uv could not be fetched."
	touch $@

.venv/has-book: EXTRAS =
.venv/has-book: .venv/has-uv requirements.lock pyproject.toml
	$(INSTALL)
	touch $@

.venv/has-tests: EXTRAS = [dev,dask]
.venv/has-tests: .venv/has-book
	$(INSTALL)
	touch $@

.venv/has-bench: EXTRAS = [bench]
.venv/has-bench: .venv/has-book
	$(INSTALL)
	touch $@
