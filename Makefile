# Runs and tests share one profile, so the dependencies are built once. PROFILE=release gives what an install does.
CARGO ?= cargo
export PROFILE ?= quick
FLAGS = --profile $(PROFILE) --locked
BLOCKID = $(CARGO) run $(FLAGS) --quiet --
# The benchmark belongs to the root crate, which `quick` does not optimise.
BENCH = $(CARGO) bench --quiet $(FLAGS) --config profile.quick.package.blockid.opt-level=3 --bench speed
# The tests that hold an estimator to the truth by many fits. They take as long as all the others.
ACCURACY_TESTS = public_data:: situations:: using::process:: using::uncertainty::
WITH_DATA = $(if $(BLOCKID_DATA),--include-ignored)
TOOLS = target/tools/bin
INSTALL_WHEEL = pip install --quiet --force-reinstall --no-deps target/wheels/blockid-*.whl

.PHONY: all build wheel trial-wheel test test-accuracy verify accept benchmark bench bench-reading bench-python accuracy accuracy-quick peers lint test-python test-export test-report test-slurm test-wheel test-cpus test-install help

all: build ## Regenerate results/ and figures/
	$(BLOCKID) run

build: ## Build target/quick/blockid
	$(CARGO) build $(FLAGS)

wheel: ## Build the Python package into target/wheels/, optimised as an install is
	$(MAKE) trial-wheel PROFILE=release

trial-wheel: target/maturin/ready
	rm -f target/wheels/blockid-*.whl
	target/maturin/bin/maturin build --profile $(PROFILE) --out target/wheels

test: ## Run the tests, the snapshots among them, apart from those of test-accuracy
	$(CARGO) test $(FLAGS) -- $(WITH_DATA) $(addprefix --skip ,$(ACCURACY_TESTS))

test-accuracy: ## Hold the estimators to true plants and their intervals to their level; on public data too if BLOCKID_DATA is set
	$(CARGO) test $(FLAGS) --test suite -- $(WITH_DATA) $(ACCURACY_TESTS)

verify: build ## Recompute results/, and compare every cell and every figure
	$(BLOCKID) verify --all

accept: build ## Renew results/, figures/, the snapshots and the numbers in the docs, and print what moved
	$(BLOCKID) run --replace
	INSTA_UPDATE=always INSTA_OUTPUT=none BLOCKID_ACCEPT=1 $(CARGO) test $(FLAGS) --quiet --test suite -- \
		--nocapture gives_its_snapshot quoted::every

benchmark: build ## Hold each paper's method against its rivals, with all the replicates
	$(BLOCKID) compare benches/papers.toml --out target/benchmark

bench: ## Time the kernels and whole fits
	$(BENCH)

bench-reading: build target/reading/ready ## Time the reader beside Polars' Python wheel, on CSV files of 1 GB
	target/reading/bin/python benches/reading/run.py target/$(PROFILE)/blockid

bench-python: trial-wheel target/tools/ready ## Time the Python package's import, and its simulation beside the Rust call
	$(TOOLS)/$(INSTALL_WHEEL)
	$(TOOLS)/python benches/python.py $(BENCH) --

accuracy: build ## Score `auto` on situations, known systems and public data, and fail if it got worse; needs BLOCKID_DATA
	$(BLOCKID) compare benches/accuracy.toml --against benches/accuracy --out target/accuracy

accuracy-quick: build ## The same check in a minute, on one draw of each situation and a few systems
	$(BLOCKID) compare benches/accuracy-quick.toml --against benches/accuracy-quick --out target/accuracy-quick

peers: build trial-wheel target/peers/ready ## Run blockid beside SIPPY, SysIdentPy, jax-sysid and deepSI; needs BLOCKID_DATA
	target/peers/bin/$(INSTALL_WHEEL)
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BLOCKID) compare benches/peers/study.toml --threads 1 --out target/peers/study
	target/peers/bin/python benches/peers/summarise.py target/peers/study

lint: target/tools/ready ## Check formatting, clippy, the API's docs, ruff, mypy, and that no imports form a circle
	$(CARGO) fmt --all --check
	$(CARGO) clippy $(FLAGS) --workspace --all-targets -- -D warnings
	$(CARGO) clippy $(FLAGS) --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc $(FLAGS) --no-deps
	$(TOOLS)/ruff format --check --quiet benches crates examples python tests
	$(TOOLS)/ruff check --quiet benches crates examples python tests
	$(TOOLS)/mypy
	$(TOOLS)/pytest --quiet tests/system/test_imports.py

test-python: ## Test the Python examples, and the commands in the README and the docs
test-export: ## Run exported models with Python, a C compiler and FMPy
test-report: ## Test the HTML reports in Chromium, and the tables and figures in pdfLaTeX
test-slurm: ## Test --slurm on a one-node Slurm of its own; needs root
test-python test-export test-report test-slurm: test-%: build target/tools/ready
	$(TOOLS)/pytest --quiet tests/system/test_$*.py

test-wheel: build trial-wheel target/tools/ready ## Try the wheel where there is no Rust, and test the Python package, its guide and its notebook
	tests/system/wheel.sh
	$(TOOLS)/$(INSTALL_WHEEL)
	$(TOOLS)/pytest --quiet python/tests

test-cpus: build ## Run a search as two other CPUs, and compare the bytes; needs qemu-user
	tests/system/cpus.sh

test-install: ## Install from the packaged crates and from git, with cargo and with pip, and use the library without default features
	tests/system/install.sh

target/maturin/ready: python/requirements.txt
target/tools/ready: tests/system/requirements.txt
target/peers/ready: benches/peers/requirements.txt
target/reading/ready: benches/reading/requirements.txt
target/maturin/ready target/tools/ready target/peers/ready target/reading/ready:
	python3 -m venv $(@D)
	$(@D)/bin/pip install --quiet --requirement $^
	touch $@

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "make %-13s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
