# Needs only Python 3.11 or newer. To choose one: make run PYTHON=python3.12
PYTHON ?= python3
BIN := $(if $(filter Windows_NT,$(OS)),Scripts,bin)
PY := .venv/$(BIN)/python
BENCH_PY := .venv-bench/$(BIN)/python
SETUP := pyproject.toml constraints.txt

.PHONY: run test lint bench lock

run: .venv/installed
	$(PY) -m dashboard.cli $(ARGS)

# Kernels are compiled first, or each worker and each server would compile its own.
test: .venv/installed-test
	$(PY) -m scripts.system_packages
	$(PY) -m scripts.compile_kernels
	$(PY) -m pytest -n 2 --dist loadfile $(ARGS)

lint: .venv/installed-test
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	.venv/$(BIN)/lint-imports --no-cache

bench: .venv-bench/installed-bench
	$(BENCH_PY) -m benchmarks $(ARGS)

# Rewrites constraints.txt after a change to the dependencies. ARGS=--upgrade moves every pin.
lock:
	test -d .venv-lock || $(PYTHON) -m venv .venv-lock
	.venv-lock/$(BIN)/python -m pip install --quiet uv
	.venv-lock/$(BIN)/uv pip compile --quiet pyproject.toml --extra test --universal \
		--python-version 3.11 --no-annotate --custom-compile-command "make lock" -o constraints.txt $(ARGS)

.venv/installed: $(SETUP)
	$(PYTHON) scripts/make_venv.py .venv
	touch $@

.venv/installed-test: $(SETUP)
	$(PYTHON) scripts/make_venv.py .venv --extra test
	touch .venv/installed $@

# Unpinned, in its own environment: the peer solvers set their own limits on versions.
.venv-bench/installed-bench: pyproject.toml
	$(PYTHON) scripts/make_venv.py .venv-bench --extra bench --unpinned
	touch $@
