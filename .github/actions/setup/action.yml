name: Set up cbp
description: Installs the harness and, unless told otherwise, the public traces.

inputs:
  traces:
    description: Whether to restore the cache and fetch the public trace set.
    default: "true"

runs:
  using: composite
  steps:
    - uses: actions/setup-node@v7
      with:
        node-version: 24
    - run: npm ci --no-audit --no-fund
      shell: bash
    - run: echo "CBP_CACHE=$RUNNER_TEMP/cbp-cache" >> "$GITHUB_ENV"
      shell: bash
    # Any pull request can read this cache, so a job that opens the hidden set must not use it.
    - if: inputs.traces == 'true'
      uses: actions/cache@v6
      with:
        path: ${{ runner.temp }}/cbp-cache
        key: cbp-${{ hashFiles('rules/competition.json', 'package-lock.json') }}
        restore-keys: cbp-
    - if: inputs.traces == 'true'
      run: npx --no -- cbp traces fetch
      shell: bash
