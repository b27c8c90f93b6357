#!/bin/sh
# Prints the licence of every crate that a package is built from, for the archive and the wheel.
# The arguments are the package, and any flags for cargo.
set -eu
sources="${CARGO_HOME:-$HOME/.cargo}/registry/src"
"${CARGO:-cargo}" tree --locked --package "$@" --edges normal --prefix none --format '{p} {l}' |
  grep -v '^kconv' | sed 's/ (\*)$//; s/ (proc-macro)//' | sort -u |
  while read -r name version licence; do
    printf '\n======== %s %s: %s\n' "$name" "$version" "$licence"
    for file in "$sources"/*/"$name-${version#v}"/LICEN[CS]E* "$sources"/*/"$name-${version#v}"/NOTICE*; do
      [ ! -f "$file" ] || cat "$file"
    done
  done
