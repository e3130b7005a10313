PYTHON ?= python3
VENV ?= .venv
WORKERS ?= 5
BIN := $(VENV)/bin

# Between them these use every dependency, and need no device and no picture of a screen.
QUICK_TESTS := actions audio_files devices export file_names home midi odd_files outputs own_sheets reading release \
	scoring shells songs_screen stores tracks_and_tags
QUICK_PYTHON ?= $(BIN)/python

.PHONY: run test quick-test lint

# Options go in ARGS, as in: make run ARGS=demo
run: $(VENV)/installed
	@$(BIN)/chordtui $(ARGS)

# Many tests only wait for a device, so there are more workers than cores. Others start the program, which without
# its bytecode takes three times as long.
test: $(VENV)/installed-dev
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses $(WORKERS) --dist worksteal $(ARGS)

quick-test: $(VENV)/installed-dev
	$(QUICK_PYTHON) -m pytest $(QUICK_TESTS:%=tests/test_%.py) $(ARGS)

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

$(VENV)/installed: pyproject.toml
	@sh scripts/setup.sh "$(PYTHON)" "$(VENV)"
	@touch $@

$(VENV)/installed-dev: $(VENV)/installed
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	@touch $@
