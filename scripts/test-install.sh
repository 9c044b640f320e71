#!/usr/bin/env bash
# Builds sra as its users get it, from git (the last commit) and from packages, and has each build
# verify a model outside the checkout. Both share the checkout's compiled dependencies.
set -euo pipefail
cd "$(dirname "$0")/.."
repo=$PWD
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT
export CARGO_TARGET_DIR=$repo/target SRA_CACHE_DIR=$away/cache

verifies() {
  (
    cd "$away"
    "$1" check robot.sra --prover z3 --no-cache
    status=0
    "$1" check robot_no_halt.sra --prover z3 --no-cache >report.txt || status=$?
    [ $status = 1 ] || { echo "$1 exits with $status on a faulty model, not 1" >&2; exit 1; }
    grep -q 'error\[not-preserved\]' report.txt
  )
}
cp examples/robot.sra tests/models/robot_no_halt.sra "$away"

echo "== from git"
(cd "$away" && cargo install --git "file://$repo" sra --locked --debug --root installed)
verifies "$away/installed/bin/sra"

echo "== from packages"
rm -f target/package/*.crate
cargo package --workspace --locked --no-verify --allow-dirty
for package in target/package/*.crate; do tar -xzf "$package" -C "$away"; done
grammar=$(echo "$away"/tree-sitter-sra-*)
# The patch stands in for the registry that would hold the grammar's package.
(cd "$away"/sra-* && cargo build --config "patch.crates-io.tree-sitter-sra.path='$grammar'")
mv target/debug/sra "$away/packaged-sra"
verifies "$away/packaged-sra"
