# Runs and tests both use the release profile, so the dependencies are built once.
CARGO ?= cargo
BLOCKID = $(CARGO) run --release --locked --quiet --

.PHONY: all build test verify bench lint help

all: build ## Regenerate results/ and figures/
	$(BLOCKID) run

build: ## Build target/release/blockid
	$(CARGO) build --release --locked

test: ## Run the tests, the snapshots among them
	$(CARGO) test --release --locked

verify: build ## Recompute results/ and compare every cell
	$(BLOCKID) verify

bench: ## Time the methods on long records
	$(CARGO) bench --locked --profile release --bench interval

lint: ## Check formatting, and run clippy with and without the command line
	$(CARGO) fmt --check
	$(CARGO) clippy --release --locked --all-targets -- -D warnings
	$(CARGO) clippy --release --locked --no-default-features -- -D warnings

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / { printf "make %-8s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
