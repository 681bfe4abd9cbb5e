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
