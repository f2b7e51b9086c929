PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin

.PHONY: demo test test-slow lint

demo: $(VENV)/.installed
	@"$(BIN)/skyhaul" demo --report out/demo.html

test: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist worksteal -m "not slow"

test-slow: $(VENV)/.installed-dev
	"$(BIN)/python" -m pytest -n auto --maxprocesses 4 --dist worksteal -m slow

# The repository's root is the package, so mypy and import-linter need to see it by that name.
lint: $(VENV)/.installed-dev
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	@link=$$(mktemp -d) && trap 'rm -rf "$$link"' EXIT && set -x \
		&& ln -s "$(CURDIR)" "$$link/skyhaul" && cd "$$link" \
		&& "$(BIN)/mypy" --config-file skyhaul/pyproject.toml --exclude '^skyhaul/(tests|benchmarks|docs|build)/' -p skyhaul \
		&& "$(BIN)/lint-imports" --no-cache skyhaul/pyproject.toml

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv "$(VENV)"

$(VENV)/.installed: pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-dev: pyproject.toml | $(VENV)/pyvenv.cfg
	"$(BIN)/python" -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $(VENV)/.installed $@
