#!/usr/bin/env bash
# Times the first build of this checkout, and its tests, against those of a commit: bench_build.sh COMMIT
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/base"
git archive "$1" | tar -x -C "$scratch/base"

# Prints the build's seconds, the program's megabytes, and the tests' processor seconds: user and system.
measure() (
  cd "$1"
  export CARGO_TARGET_DIR="$scratch/target"
  cargo fetch --quiet --locked
  start=$SECONDS
  cargo build --quiet --release --locked || exit
  echo $((SECONDS - start)) $(($(wc -c <"$CARGO_TARGET_DIR/release/kconv") / 1000000))
  cargo test --quiet --release --locked --workspace --no-run || exit
  TIMEFORMAT='%U %S'
  { time make test ARGS= >"$scratch/log" 2>&1; } 2>&1 || { tail "$scratch/log" >&2; exit 1; }
  rm -r "$CARGO_TARGET_DIR"
)
base=$(measure "$scratch/base")
own=$(measure .)
echo "$base $own" | tr '\n' ' ' | awk '{
  printf "build: %d s and %d MB, against %d s and %d MB: %.2f times as long\n", $5, $6, $1, $2, $5 / $1
  printf "tests: %d processor seconds, against %d: %.2f times as many\n", $7 + $8, $3 + $4, ($7 + $8) / ($3 + $4)
}'
