#!/usr/bin/env bash
# Runs a search as two other CPUs, whose caches and vendors differ, and holds its files to those of this one.
set -euo pipefail
root="$(cd "$(dirname "$0")/../.." && pwd)"
blockid="$root/target/${PROFILE:-quick}/blockid"
work="$(mktemp -d)"
trap 'rm -rf "$work"' EXIT

# The emulator is fifty times slower, so half the record must do.
head --lines 301 "$root/examples/valve.csv" >"$work/valve.csv"

fit_as() {
    mkdir "$work/$1"
    cd "$work/$1"
    "${@:2}" "$blockid" fit "$work/valve.csv" --inputs valve --outputs level --model m.json \
        >printed.txt 2>"$work/$1.log" || { cat "$work/$1.log" >&2 && false; }
}

(fit_as native)
declare -A jobs
for cpu in Haswell EPYC-Rome; do
    fit_as "$cpu" qemu-x86_64 -cpu "$cpu" &
    jobs[$cpu]=$!
done
for cpu in "${!jobs[@]}"; do
    wait "${jobs[$cpu]}"
    diff --recursive "$work/native" "$work/$cpu"
    echo "$cpu: the same bytes"
done
