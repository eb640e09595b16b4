# Needs Python 3.10 or later, Rust and make. Everything else is installed into $(VENV).
PYTHON ?= python3
VENV ?= .venv
# The folder of public data sets; see docs/papers.md.
DATA ?=
# Names of the parts of `make bench`, `make stages` or `make reproduce` to run; all by default.
ONLY ?=

# Relative and quoted, as the path to the clone may hold spaces.
BIN := "$(VENV)/bin"
export VIRTUAL_ENV := $(abspath $(VENV))
export PYO3_PYTHON := $(VIRTUAL_ENV)/bin/python
# maturin refuses to choose between an active conda environment and ours.
unexport CONDA_PREFIX
# Cargo would look for make's job server.
unexport MAKEFLAGS MFLAGS
# Modules are compiled when they are first imported, since most never are.
export PIP_COMPILE := false
unexport PYTHONDONTWRITEBYTECODE

# The kernels at the lane counts of AVX-512, which only tests run.
FEATURES := --features softmeans/test-lanes
# The whole workspace, so that the crate is the same one that `test-install` needs. Optimising
# it less costs the tests about as much time as it saves the compiler.
CARGO_TEST := cargo test --workspace --release --locked --quiet $(FEATURES) \
	--config "target.'cfg(all())'.runner = ['$(PYO3_PYTHON)', '$(CURDIR)/tests/limited.py']"
# From nothing each time, or a warning would show only once.
SPHINX := rm -rf docs/site docs/generated && $(BIN)/sphinx-build -q -W --keep-going docs docs/site
# For work that should take only what the compiler leaves of the cores.
IDLE := nice -n 19

CHECKS := test-source test-rust test-python test-docs

.PHONY: demo test $(CHECKS) test-build test-imports test-install test-arm test-wasm docs bench bench-linfa stages reproduce pictures wheel format install

demo: install $(VENV)/.demo
	$(BIN)/python examples/demo.py

# Each leaves a core idle at times, so they run side by side.
test:
	$(MAKE) -j3 $(CHECKS)

# Clippy compiles our crates itself, the bindings in `test-install`. `cargo clippy` would go through
# every dependency a second time.
$(CHECKS): export RUSTC_WORKSPACE_WRAPPER := clippy-driver
$(CHECKS): export CLIPPY_ARGS := -Dwarnings

test-build:
	$(CARGO_TEST) --no-run --tests --bench kernels
	cargo build --workspace --release --locked --quiet $(FEATURES) --examples

# Compiles the large libraries while a core is idle. Later, several processes would do so at once.
test-imports: $(VENV)/.test
	$(IDLE) $(BIN)/python -c "import dask.dataframe, distributed, matplotlib.pyplot, polars, \
		pytest, sklearn.cluster, sklearn.utils.estimator_checks, sphinx.application, xarray"
	$(IDLE) $(BIN)/python -OO -c "import sklearn.base"

test-install: test-build test-imports
	$(BIN)/maturin develop --release --locked --quiet $(FEATURES)

test-rust: test-install
	cargo fmt --all --check
	cargo check -p softmeans --locked --quiet --no-default-features --target-dir target/bare
	$(CARGO_TEST)
	SOFTMEANS_SIMD=baseline $(CARGO_TEST) --tests
	SOFTMEANS_SIMD=wide $(CARGO_TEST) --tests

# It waits for the build only to use the core that `test-install` leaves idle.
test-source: test-build $(VENV)/.test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

test-docs: test-install
	$(SPHINX)

# The Rust test comes first, since it writes the models that the Python tests open.
test-python: test-install
	$(CARGO_TEST) --test saved every_method
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

# Slow, and for Debian alone, so it is no part of `test`.
test-arm: $(VENV)/.ready
	tests/arm.sh

# Needs Node, and Rust's target wasm32-unknown-unknown.
STANDALONE := --release --quiet --manifest-path rust/standalone/Cargo.toml --target-dir target/standalone
test-wasm:
	cargo build $(STANDALONE) --lib --target wasm32-unknown-unknown
	cargo run $(STANDALONE) --bin labels \
		| node rust/standalone/compare.mjs target/standalone/wasm32-unknown-unknown/release/standalone.wasm

docs: install $(VENV)/.docs
	$(SPHINX)
	@echo "Open docs/site/index.html in a browser."

bench: install $(VENV)/.bench
	$(BIN)/pip install -q --no-deps fuzzy-c-means
	$(BIN)/python -m benches.speed $(if $(DATA),--data "$(DATA)") $(ONLY)

bench-linfa:
	cargo run --release --quiet --manifest-path benches/linfa/Cargo.toml --target-dir target/standalone

stages: install $(VENV)/.bench
	$(BIN)/python -m benches.stages $(if $(DATA),--data "$(DATA)") $(ONLY)

reproduce: install $(VENV)/.bench
	$(BIN)/python -m benches.papers $(if $(DATA),--data "$(DATA)") $(ONLY)

pictures: install $(VENV)/.test
	for name in photograph noisy_picture uneven_light wide_table noisy expression methods territories; do \
		$(BIN)/python examples/$$name.py docs/images/$$name.png || exit 1; \
	done
	cd "$$(mktemp -d)" && sed -n '/^```python/,/^```$$/{/^```/!p;}' "$(CURDIR)/docs/tutorial.md" \
		| "$(PYO3_PYTHON)" - && cp wine.png "$(CURDIR)/docs/images"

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

$(VENV)/.demo $(VENV)/.docs $(VENV)/.test $(VENV)/.bench: $(VENV)/.%: pyproject.toml $(VENV)/.ready
	$(IDLE) $(BIN)/pip install -q --group $*
	touch $@
