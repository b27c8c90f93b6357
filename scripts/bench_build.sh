#!/usr/bin/env bash
# Times the first build of this checkout against that of a commit: bench_build.sh COMMIT
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/base"
git archive "$1" | tar -x -C "$scratch/base"

# Prints the seconds, and the program's megabytes.
build() (
  cd "$1"
  cargo fetch --quiet --locked
  start=$SECONDS
  cargo build --quiet --release --locked --target-dir "$scratch/target" || exit
  echo $((SECONDS - start)) $(($(wc -c <"$scratch/target/release/kconv") / 1000000))
  rm -r "$scratch/target"
)
base=$(build "$scratch/base")
own=$(build .)
echo "$base $own" | awk '{ printf "%d s and %d MB, against %d s and %d MB: %.2f times as long\n", $3, $4, $1, $2, $3 / $1 }'
