# Needs Python 3.10 or later, Rust and make. Everything else is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
# The folder of public data sets; see docs/papers.md.
DATA ?=
# Names of the parts of `make bench` or `make reproduce` to run; all by default.
ONLY ?=

BIN := $(abspath $(VENV))/bin
export VIRTUAL_ENV := $(abspath $(VENV))
export PYO3_PYTHON := $(BIN)/python

.PHONY: demo test bench reproduce pictures wheel format install

demo: install $(VENV)/.demo
	$(BIN)/python examples/demo.py

test: install $(VENV)/.test
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cargo test -p softmeans --release --locked
	SOFTMEANS_SIMD=baseline cargo test -p softmeans --release --locked --tests
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/pytest -q

bench: install $(VENV)/.bench
	$(BIN)/pip install -q --no-deps fuzzy-c-means
	$(BIN)/python -m benches.speed $(if $(DATA),--data "$(DATA)") $(ONLY)

reproduce: install $(VENV)/.bench
	$(BIN)/python -m benches.papers $(if $(DATA),--data "$(DATA)") $(ONLY)

pictures: install $(VENV)/.test
	for name in photograph wide_table noisy; do \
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
