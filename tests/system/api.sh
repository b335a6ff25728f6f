#!/usr/bin/env bash
# Fails if a Rust program written against the last release could stop compiling.
set -euo pipefail
release=4e23fd1
root="$(cd "$(dirname "$0")/../.." && pwd)"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"
tools="$CARGO_TARGET_DIR/semver"

# Unoptimised, it builds in a third of the time and is quick enough.
CARGO_TARGET_DIR="$work/build" CARGO_PROFILE_DEV_DEBUG=false \
    cargo install --quiet --locked --debug --root "$tools" cargo-semver-checks@0.51.0

# The tool would check all the dependencies again for each side, so it is given rustdoc's JSON. That output is unstable.
describe() {
    RUSTC_BOOTSTRAP=blockid cargo rustdoc --quiet --lib --profile quick -- \
        -Z unstable-options --output-format json --document-private-items --document-hidden-items --cap-lints allow
    mv "$CARGO_TARGET_DIR/doc/blockid.json" "$1"
}
cd "$root"
describe "$work/now.json"

# The release's sources, with today's dependencies.
mkdir "$work/release"
git archive HEAD | tar -x -C "$work/release" --anchored --exclude={src,experiments,results,figures}
git archive "$release" src experiments | tar -x -C "$work/release"
cd "$work/release"
describe "$work/then.json"

"$tools/bin/cargo-semver-checks" semver-checks --release-type minor \
    --baseline-rustdoc "$work/then.json" --current-rustdoc "$work/now.json"
