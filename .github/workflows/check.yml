# A preview with a read-only token and no secrets. comment.yml reports it, and leaderboard.yml scores officially.
name: Check entry

on:
  pull_request:
    types: [opened, synchronize, reopened]

permissions: {}

concurrency:
  group: check-${{ github.event.pull_request.number }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - name: Take the harness, the rules and the standings from the base branch
        run: git checkout --quiet --detach "refs/remotes/origin/$GITHUB_BASE_REF"
      - uses: ./.github/actions/setup
      - run: npx --no -- cbp check-pr --base HEAD --github --report "$RUNNER_TEMP/report.json"
      - if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: report
          path: ${{ runner.temp }}/report.json
          if-no-files-found: ignore
          overwrite: true
          retention-days: 7
