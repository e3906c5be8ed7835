# `make` needs only Rust. README.md lists the targets.

CARGO ?= cargo
LAMBDAH = $(CARGO) run --quiet --release --locked --
MODES = classic forgetful heedful eidetic
PROGRAMS = $(basename $(notdir $(wildcard figures/*.lh)))

# The graphs of the program $(1) in every mode, in the formats $(2).
draw = for mode in $(MODES); do for format in $(2); do \
		$(LAMBDAH) graph figures/$(1).lh --mode $$mode -o figures/$(1).$$mode.$$format || exit; \
	done; done

.PHONY: all build test figures audit bench install

all: build
	$(LAMBDAH) compare figures/running-example.lh
	@$(call draw,running-example,dot svg)
	@echo "The reduction graphs are in figures/running-example.*.dot and .svg."
	$(LAMBDAH) audit --summary
	$(LAMBDAH) laws --summary

build:
	$(CARGO) build --release --locked

test:
	$(CARGO) test --locked

figures: build
	@for program in $(PROGRAMS); do echo "figures/$$program.lh"; $(call draw,$$program,dot); done
	@$(call draw,running-example,svg)
	$(LAMBDAH) space benches/workloads/countdown.lh --plot figures/countdown.space.svg

audit: build
	$(LAMBDAH) audit $(if $(PAPER),--paper "$(PAPER)")

bench:
	$(CARGO) bench --locked $(if $(BENCH),--bench $(BENCH),--bench '*')

install:
	$(CARGO) install --locked --path .
