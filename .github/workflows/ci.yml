name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 25
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # The real cities' files are not in the repository. Point the variable SAMP_DATA_URL at a
      # .tar.gz of them (docs/development.md), or their tests are left out, visibly.
      - name: Fetch the test data
        if: vars.SAMP_DATA_URL != ''
        env:
          URL: ${{ vars.SAMP_DATA_URL }}
        run: |
          mkdir "$RUNNER_TEMP/data"
          curl -fsSL "$URL" | tar -xz -C "$RUNNER_TEMP/data"
          echo "SAMP_DATA=$RUNNER_TEMP/data" >> "$GITHUB_ENV"
      - name: Leave out the tests on real cities
        if: vars.SAMP_DATA_URL == ''
        run: |
          echo "::warning::SAMP_DATA_URL is not set, so the tests on real cities are left out."
          echo "PYTEST_ADDOPTS=-m 'not real_data'" >> "$GITHUB_ENV"
      - run: .ci/run

  # The README's commands, which need no make. These jobs have not been seen to run.
  elsewhere:
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: windows-latest, python: "3.13"}
          - {os: macos-latest, python: "3.13"}
          # uv must then pick a Python for which every dependency has a wheel.
          - {os: ubuntu-latest, python: "3.x"}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 25
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: pip install uv
      - run: uv run samp run config/demo.yaml
      - run: uv run pytest -m "not real_data" tests/config tests/inputs tests/network tests/model tests/routing
