# Needs Python 3.10 or later, Rust and make. Everything else is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
# The folder of public data sets; see docs/papers.md.
DATA ?=
# Names of the parts of `make bench` or `make reproduce` to run; all by default.
ONLY ?=

# Relative and quoted, as the path to the clone may hold spaces.
BIN := "$(VENV)/bin"
export VIRTUAL_ENV := $(abspath $(VENV))
export PYO3_PYTHON := $(VIRTUAL_ENV)/bin/python
# maturin refuses to choose between an active conda environment and ours.
unexport CONDA_PREFIX

# The whole workspace, so that the crate is the one that `install` has already built.
CARGO_TEST := cargo test --workspace --release --locked \
	--config "target.'cfg(all())'.runner = ['$(PYO3_PYTHON)', '$(CURDIR)/tests/limited.py']"

.PHONY: demo test bench reproduce pictures wheel format install

demo: install $(VENV)/.demo
	$(BIN)/python examples/demo.py

test: install $(VENV)/.test
	cargo fmt --all --check
	cargo clippy --workspace --release --all-targets --locked -- -D warnings
	$(CARGO_TEST)
	SOFTMEANS_SIMD=baseline $(CARGO_TEST) --tests
	SOFTMEANS_SIMD=wide $(CARGO_TEST) --tests
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/pytest -q -n auto --maxprocesses 4

bench: install $(VENV)/.bench
	$(BIN)/pip install -q --no-deps fuzzy-c-means
	$(BIN)/python -m benches.speed $(if $(DATA),--data "$(DATA)") $(ONLY)

reproduce: install $(VENV)/.bench
	$(BIN)/python -m benches.papers $(if $(DATA),--data "$(DATA)") $(ONLY)

pictures: install $(VENV)/.test
	for name in photograph wide_table noisy expression; do \
		$(BIN)/python examples/$$name.py docs/images/$$name.png || exit 1; \
	done

wheel: $(VENV)/.ready
	$(BIN)/maturin build --release --sdist --out dist

format: $(VENV)/.test
	cargo fmt --all
	$(BIN)/ruff check --fix
	$(BIN)/ruff format

install: $(VENV)/.ready
	$(BIN)/maturin develop --release --locked --quiet

$(VENV)/.ready:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q "pip>=25.1" "maturin>=1.9.4,<2"
	touch $@

$(VENV)/.demo $(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml $(VENV)/.ready
	$(BIN)/pip install -q --group $*
	touch $@
