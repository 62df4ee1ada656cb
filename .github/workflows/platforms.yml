# What `.ci/run` can only emulate: the stored logs and the engines' packages, on each platform's own hardware.
name: platforms

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  platform:
    strategy:
      fail-fast: false
      matrix:
        machine: [ubuntu-24.04, ubuntu-24.04-arm, macos-15, macos-15-intel, windows-2025, windows-11-arm]
    runs-on: ${{ matrix.machine }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          dotnet-version: 8.0.x
      - run: cargo build --locked --release --workspace --exclude xtask --lib --bins --examples
      - name: Replay the stored logs, and compare every tick's hash
        run: target/release/lockstride verify snapshots/logs/*.log snapshots/released/*/logs/*.log
      - name: Build the engines' packages
        run: |
          mkdir packages
          for engine in godot nuget unity; do
            cp -R "$(cargo xtask package "$engine" | tail -n 1)" packages
          done
      - uses: actions/upload-artifact@v4
        with:
          name: packages-${{ matrix.machine }}
          path: packages
