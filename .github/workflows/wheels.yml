name: Wheels

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.10" # The oldest that the wheel serves
      - uses: PyO3/maturin-action@v1
        with:
          args: --release --out target/wheels
          manylinux: "2_28"
          rust-toolchain: "1.95"
      - shell: bash
        run: |
          pip install target/wheels/blockid-*.whl
          blockid --version
          python tests/system/stranger.py
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.os }}
          path: target/wheels/*.whl
