#!/bin/sh
# Prints the licence of every crate that the program is built from, for the release archive.
set -eu
sources="${CARGO_HOME:-$HOME/.cargo}/registry/src"
"${CARGO:-cargo}" tree --locked --package kconv --edges normal --prefix none --format '{p} {l}' |
  grep -v '^kconv' | sed 's/ (\*)$//; s/ (proc-macro)//' | sort -u |
  while read -r name version licence; do
    printf '\n======== %s %s: %s\n' "$name" "$version" "$licence"
    for file in "$sources"/*/"$name-${version#v}"/LICEN[CS]E* "$sources"/*/"$name-${version#v}"/NOTICE*; do
      [ ! -f "$file" ] || cat "$file"
    done
  done
