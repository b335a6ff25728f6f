name: CI

on: [push, pull_request]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    # Debian's Chromium and Slurm are the ones tested, and Slurm needs root.
    container: rust:1.95-bookworm
    env:
      CARGO_INCREMENTAL: 0
    strategy:
      fail-fast: false
      matrix:
        include:
          - targets: lint
          - targets: verify accuracy-quick test-cpus
            packages: qemu-user
          - targets: test test-accuracy
          - targets: test-python test-export test-report test-slurm test-wheel
            packages: chromium slurm-wlm munge texlive-latex-base poppler-utils
          - targets: test-install
    steps:
      - uses: actions/checkout@v5
        with:
          fetch-depth: 0 # cargo cannot install from a shallow clone
      - run: |
          git config --global --add safe.directory "$PWD"
          apt-get update
          apt-get install --yes --no-install-recommends python3-venv ${{ matrix.packages }}
          rustup component add rustfmt clippy
      - uses: Swatinem/rust-cache@v2
        with:
          key: ${{ strategy.job-index }}
      - run: make ${{ matrix.targets }}
