# SPDX-License-Identifier: GPL-3.0-or-later
name: test

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        system: ["debian:12", "debian:13", "ubuntu:24.04"]
        script: ["tools/test", "tools/test-install --system"]
    name: ${{ matrix.script }} on ${{ matrix.system }}
    runs-on: ubuntu-latest
    container: ${{ matrix.system }}
    timeout-minutes: 45
    steps:
      # Without git, the checkout is an archive, and pip cannot install from it as a repository.
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: ${{ matrix.script }}

  arm:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {name: the core under emulation, machine: ubuntu-latest, script: tools/arm}
          - {name: everything on ARM, machine: ubuntu-24.04-arm, script: tools/test}
    name: ${{ matrix.name }}
    runs-on: ${{ matrix.machine }}
    container: debian:12
    timeout-minutes: 60
    steps:
      - run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*'
      - run: ${{ matrix.script }}
