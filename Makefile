# `make` needs only Rust. `make help` lists the targets.

CARGO ?= cargo
LAMBDAH = $(CARGO) run --quiet --release --locked --
MODES = classic forgetful heedful eidetic
PROGRAMS = $(basename $(notdir $(wildcard figures/*.lh)))

# The graphs of the program $(1) in every mode, in the formats $(2).
draw = for mode in $(MODES); do for format in $(2); do \
		$(LAMBDAH) graph figures/$(1).lh --mode $$mode -o figures/$(1).$$mode.$$format || exit; \
	done; done

.PHONY: help all build test figures audit bench install

all: build ## Build, then compare, draw, audit and prove on the running example (the default)
	$(LAMBDAH) compare figures/running-example.lh
	@$(call draw,running-example,dot svg)
	@echo "The reduction graphs are in figures/running-example.*.dot and .svg."
	$(LAMBDAH) audit --summary
	$(LAMBDAH) laws --summary

build: ## Build target/release/lambdah
	$(CARGO) build --release --locked

test: ## Run the tests that need only Rust; .ci/run runs all of them
	$(CARGO) test --locked

figures: build ## Draw the pictures in figures/ again
	@for program in $(PROGRAMS); do echo "figures/$$program.lh"; $(call draw,$$program,dot); done
	@$(call draw,running-example,svg)
	$(LAMBDAH) space benches/workloads/countdown.lh --plot figures/countdown.space.svg

audit: build ## Audit the rules; with PAPER=PATH, against the source of the paper too
	$(LAMBDAH) audit $(if $(PAPER),--paper "$(PAPER)")

bench: ## Run the benchmarks; with BENCH=NAME, only that one
	$(CARGO) bench --locked $(if $(BENCH),--bench $(BENCH),--bench '*')

install: ## Install lambdah with cargo
	$(CARGO) install --locked --path .

help: ## List the targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-9s %s\n", $$1, $$2 }' $(MAKEFILE_LIST)
