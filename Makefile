# Each target sets up what it needs in .venv. Choose another interpreter with: make PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --editable
PYTEST := $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile --no-loadscope-reorder

.PHONY: demo test test-long lint docs bench wheel-test floor-test

demo: .venv/installed
	test -f demo/study.toml || $(BIN)/smdp init demo
	$(BIN)/smdp optimize demo/study.toml --out demo/results

test: .venv/installed-test
	$(PYTEST) -m "not long"

test-long: .venv/installed-test
	$(PYTEST) -m long

lint: .venv/installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The manual as a site: open build/site/index.html. A broken link, or a page that is not in the menu, fails it.
docs: .venv/installed-docs
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build --strict --config-file docs/site/mkdocs.yml

# Builds a wheel, installs it elsewhere, and runs every example and the manual's commands with it.
wheel-test: .venv/created
	$(BIN)/python -m tests.from_wheel

# Runs an array, a farm and every command on the lowest versions that setup.cfg allows. Use Python 3.11 or 3.12.
floor-test: .venv/installed
	$(BIN)/python -m tests.on_floors

bench: .venv/installed-bench .venv-wombat/installed .venv-release/installed
	SMDP_RELEASE_PYTHON=$(CURDIR)/.venv-release/bin/python SMDP_WOMBAT_PYTHON=.venv-wombat/bin/python $(BIN)/python -m benchmarks

.venv/created:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "smdp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	touch $@

.venv/installed: setup.cfg .venv/created
	$(INSTALL) .
	touch $@

.venv/installed-%: setup.cfg .venv/created
	$(INSTALL) ".[$*]"
	touch $@

# wombat brings much with it, so it is kept apart.
.venv-wombat/installed:
	$(PYTHON) -m venv .venv-wombat
	.venv-wombat/bin/python -m pip install --quiet wombat==0.13.5
	touch $@

# Release 1.1.0, whose simulator the engine is compared with.
.venv-release/installed:
	$(PYTHON) -m venv .venv-release
	.venv-release/bin/python -m pip install --quiet git+file://$(CURDIR)@efc97e7
	touch $@
