#!/usr/bin/env bash
# Uses the wheel as a stranger would: in a fresh environment, outside the checkout, with no Rust and no extras.
set -euo pipefail
root="$(cd "$(dirname "$0")/../.." && pwd)"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT
cd "$work"
python3 -m venv venv
venv/bin/pip install --quiet "$root"/target/wheels/blockid-*.whl
cp -r "$root/examples" .
alone() { env -i PATH="$work/venv/bin" "$@"; }

fit=(fit examples/valve.csv --inputs valve --outputs level --model)
alone blockid "${fit[@]}" from-wheel.json >/dev/null
"$root/target/${PROFILE:-quick}/blockid" "${fit[@]}" from-binary.json >/dev/null
cmp from-wheel.json from-binary.json

alone blockid run cstr >/dev/null
test -s figures/cstr/extra-rivals.png

alone python "$root/tests/system/stranger.py"
