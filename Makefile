PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo install test bench drill lint lock

demo: .venv/installed  ## Run the sample market. Flags go in ARGS, as in ARGS="--port 9000".
	@exec $(BIN)/tra-portal demo $(ARGS)

install: .venv/installed

test: .venv/installed-dev  ## Files go in order, or the slowest would come last. The third worker uses others' waits.
	$(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder $(ARGS)

bench: .venv/installed-dev  ## docs/performance.md has the parts that ARGS can name.
	$(BIN)/python -m benchmarks $(ARGS)

drill: .venv/installed-dev  ## docs/deployment.md has the faults that ARGS can name.
	$(BIN)/python -m benchmarks.drill $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo
	TRA_SANDBOX=1 $(BIN)/python manage.py makemigrations --check --dry-run

lock:  ## Pin the dependencies in pyproject.toml. Needs uv.
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.txt
	uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml --extra dev \
		-c requirements.txt -o requirements-dev.txt

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "TRA Portal needs Python 3.11 or later.")'
	$(PYTHON) -m venv .venv

.venv/installed: requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet -r requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	@$(BIN)/python -m compileall -q -j0 $(dir $(wildcard */__init__.py))
	@touch $@

.venv/installed-dev: requirements-dev.txt .venv/installed
	$(BIN)/pip install --quiet -r requirements-dev.txt
	@touch $@
