#!/usr/bin/env bash
# Seeds the targets with the project's own files, and fuzzes each under a memory cap.
# Needs `cargo install cargo-fuzz` and a C++ compiler. What fails is left in fuzz/artifacts.
#
#   fuzz/run.sh SECONDS [TARGET...]
set -euo pipefail
cd "$(dirname "$0")"
seconds=$1
shift
[ $# -gt 0 ] || set -- study formula text_import binary_import table checkpoint record
data=../crates/cli/tests/data

# The same versions of the libraries as in the program.
[ -e Cargo.lock ] || cp ../Cargo.lock .

seed() {
  count=$((count + 1))
  cat > "corpus/$target/seed-$count"
}

for target; do
  mkdir -p "corpus/$target"
  count=0
  case $target in
    study) for file in ../studies/*.yaml "$data"/format-1/study.yaml; do seed < "$file"; done ;;
    formula) while read -r text; do seed <<< "$text"; done < <(sed -En 's/ #.*//; s/^  [a-z]+: ([^[{].*)/\1/p' ../studies/*.yaml) ;;
    *_import)
      for file in ../crates/pipeline/tests/data/*/n2*.* ../crates/pipeline/tests/data/*/*/fort.q{0001,9999} "$data"/format-1/finished/runs/4/state.npy; do
        [ -f "$file" ] || continue
        extension=${file##*.}
        for flags in v vsd r; do seed < <(echo "${extension/9999/0001} $flags" && cat "$file"); done
      done
      ;;
    table)
      for flags in 0 2 7 8; do
        seed < <(printf '%s' $flags 'h,e,rate' $'\n' '0.4,64,' $'\n' '0.2,16,2.0' $'\n' '0.1,4,2.0')
        seed < <(printf '%s' $flags '| N | F |' $'\n' '| 900 | 968 |' $'\n' '| 3,600 | 1,016 |' $'\n' '| 14,400 | 1,028 |')
        seed < <(printf '%s' $flags '$h$ & $e$ \\' $'\n' '$2^{-3}$ & $1.6\times10^{-2}$ \\' $'\n' '\frac{1}{16} & 4×10⁻³ \\' $'\n' '1/32 & 1e-3')
        seed < <(printf '%s' $flags 'variables="N","h=1/N","f"' $'\n' 'zone t="A"' $'\n4 .25 3\n8 .125 2\n16 .0625 1.5\n' 'zone i=2, f=block' $'\n4 8 .2 .1 3 2')
      done
      ;;
    checkpoint) seed < "$data"/format-1-rusanov/interrupted/runs/reference/checkpoint.bin ;;
    record) seed < <(cd "$data"/format-1/finished && cat study.json && printf '\0' && cat runs/8/run.json) ;;
  esac
  # Without a sanitizer a stable Rust will do, and safe code gains little from one.
  cargo fuzz run --fuzz-dir . --sanitizer none "$target" -- \
    -max_total_time="$seconds" -rss_limit_mb=2048 -timeout=20 \
    -fork=1 -ignore_crashes=1 -ignore_ooms=1 -ignore_timeouts=1
done
! find artifacts -type f | grep .
