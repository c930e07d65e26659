# Builds every download: the program and the C library for each platform, the Python and npm packages, and the site.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  native:
    strategy:
      fail-fast: false
      matrix:
        include:
          # Debian 12's older C library gives files that run on more systems than the runner's own would.
          - { name: linux, os: ubuntu-24.04, container: "rust:bookworm" }
          - { name: windows, os: windows-latest, container: "" }
          - { name: macos, os: macos-latest, container: "" }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    steps:
      - uses: actions/checkout@v6
      - if: matrix.name == 'linux'
        run: |
          apt-get update -qq && apt-get install -y -qq python3-venv
          python3 -m venv /opt/python && echo /opt/python/bin >>"$GITHUB_PATH"
      - if: matrix.name != 'linux'
        uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: rustup default stable && rustup update stable --no-self-update
      - run: scripts/package.sh
      - run: bindings/c/package.sh
      - run: pip install maturin && bindings/python/build.sh downloads
      # The sdist is the same everywhere, and one copy is enough.
      - if: matrix.name != 'linux'
        run: rm downloads/noiseloom-*[0-9].tar.gz
      - uses: actions/upload-artifact@v7
        with:
          name: downloads-${{ matrix.name }}
          path: downloads/*
          if-no-files-found: error

  web:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - run: rustup default stable && rustup update stable --no-self-update
      - run: scripts/web.sh
      - run: mkdir downloads && tar czf downloads/noiseloom-site.tar.gz -C dist .
      - run: npm pack --pack-destination ../../downloads
        working-directory: bindings/js
      - uses: actions/upload-artifact@v7
        with:
          name: downloads-web
          path: downloads/*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [native, web]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          path: downloads
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" downloads/* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
