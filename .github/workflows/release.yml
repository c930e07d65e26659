# Builds every download: the program for each platform, the wheels, the npm package and the site.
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
  program:
    strategy:
      fail-fast: false
      matrix:
        # The older Ubuntu gives a program that runs on more systems.
        os: [ubuntu-22.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: rustup default stable && rustup update stable --no-self-update
      - run: scripts/package.sh
      - run: pip install maturin && maturin build --release --manifest-path bindings/python/Cargo.toml --out downloads
      - uses: actions/upload-artifact@v4
        with:
          name: downloads-${{ matrix.os }}
          path: downloads/*
          if-no-files-found: error

  web:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      - run: rustup default stable && rustup update stable --no-self-update
      - run: scripts/web.sh
      - run: mkdir downloads && tar czf downloads/noiseloom-site.tar.gz -C dist .
      - run: npm pack --pack-destination ../../downloads
        working-directory: bindings/js
      - uses: actions/upload-artifact@v4
        with:
          name: downloads-web
          path: downloads/*
          if-no-files-found: error

  release:
    if: github.ref_type == 'tag'
    needs: [program, web]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          path: downloads
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" downloads/* --draft --repo "$GITHUB_REPOSITORY" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
