# This has a write token, so it runs the default branch's code only. The check's report is read as untrusted data.
name: Comment on entry

on:
  workflow_run:
    workflows: [Check entry]
    types: [completed]

permissions: {}

concurrency:
  group: comment-${{ github.event.workflow_run.head_repository.full_name }}-${{ github.event.workflow_run.head_branch }}

jobs:
  comment:
    if: github.event.workflow_run.event == 'pull_request' && github.event.workflow_run.conclusion != 'action_required'
    runs-on: ubuntu-latest
    # Long enough to wait out an hour's rate limit.
    timeout-minutes: 75
    permissions:
      actions: read
      contents: read
      pull-requests: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
        with:
          traces: "false"
      # A check that broke off has no report, and the comment says so.
      - continue-on-error: true
        uses: actions/download-artifact@v8
        with:
          name: report
          path: ${{ runner.temp }}/untrusted
          run-id: ${{ github.event.workflow_run.id }}
          github-token: ${{ github.token }}
      - run: npx --no -- cbp comment "$RUNNER_TEMP/untrusted/report.json"
        env:
          GITHUB_TOKEN: ${{ github.token }}
