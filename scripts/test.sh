#!/usr/bin/env bash
# Runs suites of tests, two at a time: by itself each leaves a core idle while it waits for an editor,
# a timer or its last test. `make test` and `make quick` install what they need, and then call this.
#
#   scripts/test.sh                            every suite
#   scripts/test.sh lib run 'verdicts cache::' the unit tests, tests/run, and a part of tests/verdicts
#
# SUITE_JOBS says how many run at once. Their output is kept in target/test-logs.
set -euo pipefail
cd "$(dirname "$0")/.."
export PATH=$PWD/target/tools/bin:$PATH
logs=target/test-logs

# What selects a suite for cargo. Nothing for those of the editors.
selector() {
  case $1 in
  nvim | vscode) ;;
  lib) echo --lib ;;
  *) echo --test "$1" ;;
  esac
}

# run NAME [FILTER]: prints one line, or all the output if the suite fails.
run() {
  local log=$logs/$1.log command
  # shellcheck disable=SC2207
  case $1 in
  nvim | vscode) command=(make -o provers -o tools -o vsix "test-$1") ;;
  *) command=(cargo test --locked --workspace $(selector "$1") -- ${SRA_ALL:+--include-ignored} "${@:2}") ;;
  esac
  if "${command[@]}" >"$log" 2>&1 </dev/null; then
    local counts
    counts=$(sed -n 's/^test result: ok. \([0-9]* passed\).*/  \1/p' "$log" | head -n 1)
    printf 'ok      %-30s %4d s%s\n' "$*" $SECONDS "$counts"
  else
    printf '%s\nFAILED  %-30s %4d s\n' "$(cat "$log")" "$*" $SECONDS
    echo "$1" >>$logs/failed
  fi
}

if [ "${1:-}" = --one ]; then
  # shellcheck disable=SC2086
  run $2
  exit
fi

suites=("$@")
if [ $# = 0 ]; then
  # The slowest start first, so that none is left to run alone at the end.
  suites=(vscode provers nvim infer lsp verdicts lib)
  for main in tests/*/main.rs; do
    name=$(basename "$(dirname "$main")")
    [[ " ${suites[*]} " = *" $name "* ]] || suites+=("$name")
  done
fi

selectors=$(for suite in "${suites[@]}"; do selector "${suite%% *}"; done)
# shellcheck disable=SC2086
[ -z "$selectors" ] || cargo test --locked --workspace --no-run $selectors

rm -rf $logs
mkdir -p $logs
printf '%s\0' "${suites[@]}" | xargs -0 -n 1 -P "${SUITE_JOBS:-2}" scripts/test.sh --one
if [ -e $logs/failed ]; then
  echo "Failed: $(xargs <$logs/failed). The output is in $logs." >&2
  exit 1
fi
