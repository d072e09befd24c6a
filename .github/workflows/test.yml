# Runs the README's test command on the three systems. It fits GitHub's schema, but is untried.
# The tests on real recordings and those through a sound server are skipped here.
name: Test

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    name: ${{ matrix.system }}
    runs-on: ${{ matrix.system }}
    container: ${{ matrix.container }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        include:
          # In Debian, because Ubuntu's Chromium is a snap.
          - { system: ubuntu-latest, container: "python:3.11-bookworm", command: ./run test }
          - { system: windows-latest, command: py -3 run test }
          - { system: macos-latest, command: ./run test }
    env:
      PY_PYTHON3: "3.11" # which Python `py -3` starts
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # some tests take earlier releases' models from the history
          persist-credentials: false
      - if: matrix.container
        run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - if: ${{ !matrix.container }}
        uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: ${{ matrix.command }}
