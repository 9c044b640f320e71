# `make demo`, `make quick` and `make test` install what they need; scripts/install-tools.sh says what and where.

TOOLS := $(CURDIR)/target/tools
export PATH := $(TOOLS)/bin:$(PATH)

# What `make quick` runs: the suites that need little of a prover, and the marked models.
QUICK := language run 'verdicts marked::by_default' cli 'explain contracts::' architecture lib

# The seeds of the random models in `make fuzz`, and the suites that have any.
SEEDS ?= 0..10000
RANDOM_SUITES := $(patsubst tests/%/main.rs,%,$(shell grep -l 'mod generator;' tests/*/main.rs))

.PHONY: demo build provers tools quick test test-all test-binaries test-tools test-rust test-install lint lint-rust fuzz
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

quick: tools
	scripts/test.sh $(QUICK)

# Installing mostly waits for downloads, so it goes on while the tests are compiled.
test:
	scripts/install-tools.sh build
	echo test-binaries test-tools | xargs -n 1 -P 2 $(MAKE)
	$(MAKE) provers
	scripts/test.sh

test-all:
	SRA_ALL=1 $(MAKE) test

test-binaries:
	cargo test --locked --workspace --no-run

test-tools:
	scripts/install-tools.sh test
	$(MAKE) vsix
	tests/editors/install-vscode.sh "$(TOOLS)/vscode"

test-rust: tools
	cargo test --locked --workspace --no-fail-fast

test-install: provers
	scripts/test-install.sh

lint:
	echo lint-rust lint-editors | xargs -n 1 -P 2 $(MAKE)

lint-rust:
	cargo fmt --all --check
	cargo clippy --locked --workspace --all-targets -- -D warnings

fuzz: tools
	SRA_SEEDS=$(SEEDS) cargo test --locked --release --no-fail-fast $(RANDOM_SUITES:%=--test %) -- --include-ignored
	SRA_EVERY_PREFIX=1 cargo test --locked --release --test lsp every_prefix

include $(wildcard editors/editors.mk benches/bench.mk)
