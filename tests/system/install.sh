#!/usr/bin/env bash
# Installs blockid as a stranger would: from the packaged crates, from git with cargo and with pip, and as a library.
set -euo pipefail
root="$(cd "$(dirname "$0")/../.." && pwd)"
work="$(mktemp -d)"
# The unoptimised binary must not stay where the README points to.
trap 'rm -rf "$work" "$CARGO_TARGET_DIR/quick/blockid"' EXIT
# One folder for all builds, so that the dependencies are compiled once.
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$root/target}"
# Our own crates are compiled for each install. Optimising them would take minutes each time, and show nothing more.
export CARGO_PROFILE_QUICK_OPT_LEVEL=0 MATURIN_PEP517_ARGS="--profile quick"
cd "$root"

cargo package --quiet --locked --no-verify --allow-dirty --workspace --exclude blockid-python
version="$(cargo pkgid --package blockid | sed 's/.*[@#]//')"
crate="$work/blockid-$version"
tar -xf "$CARGO_TARGET_DIR/package/blockid-$version.crate" -C "$work"
if [ -e "$crate/results" ] || [ -e "$crate/figures" ]; then
    echo "the crate holds results/ or figures/" >&2
    exit 1
fi
# The inner crates are not published, so their packages stand in for the registry's.
mkdir "$work/.cargo"
echo '[patch.crates-io]' >"$work/.cargo/config.toml"
for package in "$CARGO_TARGET_DIR"/package/blockid-*-"$version".crate; do
    tar -xf "$package" -C "$work"
    folder="$(basename "$package" .crate)"
    echo "${folder%-"$version"} = { path = \"$folder\" }" >>"$work/.cargo/config.toml"
done
(cd "$crate" && cargo update --quiet --workspace)

try() {
    mkdir "$1/empty"
    cd "$1/empty"
    "$1/bin/blockid" --version
    "$1/bin/blockid" fit "$root/examples/valve.csv" --inputs valve --outputs level --method arx --model m.json >/dev/null
    "$1/bin/blockid" validate m.json "$root/examples/valve.csv" --out check >/dev/null
    "$1/bin/blockid" compare --task chen-h --method arx --replicates 2 --out study >/dev/null
    "$1/bin/blockid" run cstr --rivals 0 --set replicates=1 >/dev/null
    test -s check/step-responses.png -a -s study/report.html -a -s results/cstr/claims.csv
}

use_as_library() {
    mkdir -p "$work/user/src"
    cd "$work/user"
    cp "$root/examples/fit_and_save.rs" src/main.rs
    cp "$root/Cargo.lock" .
    cat >Cargo.toml <<END
[package]
name = "user"
edition = "2024"

[dependencies]
blockid = { path = "$crate", default-features = false }

[profile.dev]
debug = false
END
    if cargo tree --quiet --prefix none | grep -E '^(polars|plotters|clap)'; then
        echo "the library needs these without its default features" >&2
        exit 1
    fi
    cargo run --quiet
}

use_as_library &
library=$!
cargo install --quiet --locked --profile quick --path "$crate" --root "$work/from-crate"
(try "$work/from-crate")
cargo install --quiet --locked --profile quick --git "file://$root" --rev "$(git -C "$root" rev-parse HEAD)" --root "$work/from-git" blockid
(try "$work/from-git")
python3 -m venv "$work/from-pip"
"$work/from-pip/bin/pip" install --quiet "git+file://$root@$(git -C "$root" rev-parse HEAD)"
(try "$work/from-pip")
wait "$library"
