# Runs the parts of .ci/run side by side.
name: Test

on:
  push:
    branches: ["**"]
  pull_request:

permissions:
  contents: read

concurrency:
  group: test-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        part:
          - scripts/test.sh
          - scripts/lint.sh
          - scripts/test_consumers.sh
          - bindings/test.sh
          - scripts/test_site.sh
    runs-on: ubuntu-24.04
    # The scripts install their tools from Debian.
    container: rust:trixie
    timeout-minutes: 60
    env:
      CARGO_INCREMENTAL: "0"
    steps:
      - uses: actions/checkout@v6
      - run: ${{ matrix.part }}
