# `make` needs only Rust. `make help` lists the targets.

CARGO ?= cargo
LAMBDAH = $(CARGO) run --quiet --release --locked --
MODES = classic forgetful heedful eidetic

# The graphs of the running example in every mode.
DRAW_EXAMPLE = for mode in $(MODES); do for format in dot svg; do \
		$(LAMBDAH) graph figures/running-example.lh --mode $$mode -o figures/running-example.$$mode.$$format || exit; \
	done; done

.PHONY: help all build test figures audit bench install

all: build ## Build, then compare, draw, audit and prove on the running example (the default)
	$(LAMBDAH) compare figures/running-example.lh
	@$(DRAW_EXAMPLE)
	@echo "The reduction graphs are in figures/running-example.*.dot and .svg."
	$(LAMBDAH) audit --summary
	$(LAMBDAH) laws --summary

build: ## Build target/release/lambdah
	$(CARGO) build --release --locked

test: ## Run the tests that need only Rust; .ci/run runs all of them
	$(CARGO) test --locked

figures: build ## Draw the pictures in figures/ again
	@$(DRAW_EXAMPLE)
	$(LAMBDAH) graph figures/running-example.lh --mode heedful --compact -o figures/running-example.compact.svg
	$(LAMBDAH) graph figures/merge-positive.lh --all-modes --compact -o figures/merge-positive.all-modes.svg
	$(LAMBDAH) space benches/workloads/countdown.lh --plot figures/countdown.space.svg
	$(LAMBDAH) laws -o figures/laws.v

audit: build ## Audit the rules; with PAPER=PATH, against the source of the paper too
	$(LAMBDAH) audit $(if $(PAPER),--paper "$(PAPER)")

bench: ## Run the benchmarks; with BENCH=NAME, only that one
	$(CARGO) bench --locked $(if $(BENCH),--bench $(BENCH),--bench '*')

install: ## Install lambdah with cargo
	$(CARGO) install --locked --path .

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-9s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
