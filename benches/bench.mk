# `make bench` prints the tables of docs/performance.md. PARTS chooses some, as in PARTS="z3 editor".
PARTS ?=

.PHONY: bench lint-python

bench: provers
	cargo build --locked --release
	python3 benches/bench.py target/release/sra $(PARTS)

lint: lint-python

lint-python:
	scripts/install-tools.sh lint
	ruff check --no-cache benches tests
	ruff format --no-cache --check benches tests
	mypy --strict --cache-dir target/mypy benches
