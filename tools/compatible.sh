#!/usr/bin/env bash
# Fails if a Go program written against one of the given releases would no longer compile.
set -euo pipefail
cd "$(dirname "$0")/.."
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

GOBIN=$work go install golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
"$work/apidiff" -m -w "$work/now.api" "$module"
for release in "$@"; do
  mkdir "$work/$release"
  git archive "$release" | tar -x -C "$work/$release"
  (cd "$work/$release" && "$work/apidiff" -m -w "$work/$release.api" "$module")
  breaks=$("$work/apidiff" -m -incompatible "$work/$release.api" "$work/now.api" 2>"$work/notes") || { cat "$work/notes" >&2; exit 1; }
  if [ -n "$breaks" ]; then
    printf 'Breaks against %s:\n%s\n' "$release" "$breaks" >&2
    exit 1
  fi
  echo "compatible with $release"
done
