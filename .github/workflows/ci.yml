name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # Debian's Chromium and Slurm are the ones tested, and Slurm needs root.
    container: rust:1.95-bookworm
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the API is checked against the last release, and cargo cannot install from a shallow clone
      - run: |
          git config --global --add safe.directory "$PWD"
          apt-get update
          apt-get install --yes --no-install-recommends python3-venv chromium slurm-wlm munge texlive-latex-base poppler-utils
          rustup component add rustfmt clippy
      - run: make lint
      - run: make verify
      - run: make test
      - run: make test-python test-export test-report test-slurm test-wheel
      - run: make test-install
