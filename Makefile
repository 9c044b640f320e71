# `make demo` and `make test` install what they need; scripts/install-tools.sh says what and where.

TOOLS := $(CURDIR)/target/tools
export PATH := $(TOOLS)/bin:$(PATH)

# The seeds of the random models in `make fuzz`.
SEEDS ?= 0..10000

.PHONY: demo build provers tools test test-rust test-install lint fuzz
.NOTPARALLEL:

demo: provers
	target/debug/sra check examples/robot.sra

build:
	scripts/install-tools.sh build
	cargo build --locked

# A machine on which Dafny cannot be installed can still verify with Z3.
provers: build
	-target/debug/sra setup

tools: provers
	scripts/install-tools.sh test

test: test-rust test-editors

test-rust: tools
	cargo test --locked --workspace --no-fail-fast

test-install: provers
	scripts/test-install.sh

lint: lint-editors
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

fuzz: provers
	SRA_SEEDS=$(SEEDS) cargo test --locked --release --test explain properties:: -- --nocapture
	SRA_EVERY_PREFIX=1 cargo test --locked --release --test lsp every_prefix

include $(wildcard editors/editors.mk benches/bench.mk)
