name: tests

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  everything:
    name: lint, site, installs, tests and notebooks
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: | # the last is the default
            3.15
            3.11
      - run: .ci/run
      - uses: actions/upload-artifact@v4
        with:
          name: site
          path: docs/_build/html

  versions:
    name: ${{ matrix.system }}, ${{ matrix.versions.python }}, ${{ matrix.versions.resolution }}
    runs-on: ${{ matrix.system }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        versions:
          - { python: "3.11", resolution: lowest-direct } # the bounds in pyproject.toml
          - { python: "3.12", resolution: highest }
          - { python: "3.13", resolution: highest }
          - { python: "3.14", resolution: highest } # the newest for which every extra has wheels
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.versions.python }}
      - run: python -m pip install uv
      - run: >-
          uv pip install --system --resolution ${{ matrix.versions.resolution }}
          --torch-backend cpu --editable ".[test,torch]"
      - run: python -m pytest --numprocesses auto --dist loadfile --require-optional -m "not slow"
      - run: shearnb reproduce --out "${{ runner.temp }}/paper"
