# Official scores. Entries run only in jobs with a read-only token; the jobs that write run none of them.
name: Leaderboard

on:
  push:
    branches: [main, master]
  workflow_dispatch:
    inputs:
      hidden:
        description: Score the hidden set too (after the deadline)
        type: boolean
        default: false
      sharded:
        description: Spread the scoring of the public set over eight machines
        type: boolean
        default: false

permissions: {}

# One run at a time, each on the branch as it then stands, so that no result overwrites a newer one.
# Without a queue, a push would cancel a waiting run that was started by hand, such as the hidden set's.
concurrency:
  group: leaderboard-${{ github.ref }}
  queue: max

env:
  BRANCH: ${{ github.event.repository.default_branch }}

jobs:
  start:
    # A student's fork must not commit results to itself: they would end up in the next pull request.
    if: >-
      github.ref == format('refs/heads/{0}', github.event.repository.default_branch) &&
      (!github.event.repository.fork || github.event_name == 'workflow_dispatch')
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
    outputs:
      commit: ${{ steps.tip.outputs.commit }}
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ env.BRANCH }}
          persist-credentials: false
      - id: tip
        run: echo "commit=$(git rev-parse HEAD)" >> "$GITHUB_OUTPUT"
      # Fills the cache once, for the other jobs and for pull requests.
      - uses: ./.github/actions/setup

  shard:
    needs: start
    if: inputs.sharded
    strategy:
      matrix:
        shard: [1, 2, 3, 4, 5, 6, 7, 8]
    runs-on: ubuntu-latest
    timeout-minutes: 360
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ needs.start.outputs.commit }}
          persist-credentials: false
      - uses: ./.github/actions/setup
      - run: |
          traces=$(npx --no -- cbp rules --get sets.public)
          npx --no -- cbp run --traces "$traces" --shard "$SHARD/$SHARDS" --out "$RUNNER_TEMP/parts/$SHARD.json"
        env:
          SHARD: ${{ matrix.shard }}
          SHARDS: ${{ strategy.job-total }}
      - uses: actions/upload-artifact@v7
        with:
          name: part-${{ matrix.shard }}
          path: ${{ runner.temp }}/parts
          overwrite: true

  hidden:
    needs: start
    if: inputs.hidden
    runs-on: ubuntu-latest
    timeout-minutes: 360
    environment: hidden-set
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ needs.start.outputs.commit }}
          persist-credentials: false
      - uses: ./.github/actions/setup
        with:
          traces: "false"
      - run: npx --no -- cbp traces fetch
      - run: npx --no -- cbp leaderboard --hidden
        env:
          CBP_HIDDEN_KEY: ${{ secrets.CBP_HIDDEN_KEY }}
      - uses: actions/upload-artifact@v7
        with:
          name: hidden-results
          path: leaderboard/results/hidden
          overwrite: true

  score:
    needs: [start, shard, hidden]
    if: ${{ !cancelled() && !failure() && needs.start.result == 'success' }}
    runs-on: ubuntu-latest
    timeout-minutes: 360
    permissions:
      contents: read
    outputs:
      site: ${{ steps.site.outputs.name }}
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ needs.start.outputs.commit }}
          persist-credentials: false
      - uses: ./.github/actions/setup
      - if: inputs.hidden
        uses: actions/download-artifact@v8
        with:
          name: hidden-results
          path: leaderboard/results/hidden
      - if: inputs.sharded
        uses: actions/download-artifact@v8
        with:
          pattern: part-*
          merge-multiple: true
          path: ${{ runner.temp }}/parts
      # Status 1 is a refused entry, which belongs on the board with its reason.
      - if: inputs.sharded
        run: |
          traces=$(npx --no -- cbp rules --get sets.public)
          npx --no -- cbp merge "$RUNNER_TEMP/parts" --traces "$traces" || test $? -eq 1
      # A slip such as an outdated extension must not keep everybody's scores off the board.
      - run: npx --no -- cbp rules || echo "::error::The rules need a fix. This step's log says which."
      - run: npx --no -- cbp leaderboard --out "$RUNNER_TEMP/site"
      - run: git add --all leaderboard rules && git diff --cached --binary > "$RUNNER_TEMP/results.patch"
      - uses: actions/upload-artifact@v7
        with:
          name: results
          path: ${{ runner.temp }}/results.patch
          overwrite: true
      # A job that is run again keeps its earlier artifact, and Pages refuses two of one name.
      - id: site
        run: echo "name=github-pages-$GITHUB_RUN_ATTEMPT" >> "$GITHUB_OUTPUT"
      - uses: actions/upload-pages-artifact@v5
        with:
          name: ${{ steps.site.outputs.name }}
          path: ${{ runner.temp }}/site

  store:
    needs: score
    if: ${{ !cancelled() && needs.score.result == 'success' }}
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/checkout@v7
        with:
          ref: ${{ env.BRANCH }}
      - uses: actions/download-artifact@v8
        with:
          name: results
          path: ${{ runner.temp }}
      - name: Commit the results
        run: |
          test -s "$RUNNER_TEMP/results.patch" || exit 0
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git apply --index --include='leaderboard/*' --include='rules/RULES.md' --include='rules/*.schema.json' "$RUNNER_TEMP/results.patch"
          git commit --quiet --message "Update the leaderboard"
          git push --quiet || { git pull --quiet --rebase && git push --quiet; }

  deploy:
    needs: score
    if: ${{ !cancelled() && needs.score.result == 'success' }}
    runs-on: ubuntu-latest
    timeout-minutes: 10
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    permissions:
      id-token: write
      pages: write
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
        with:
          artifact_name: ${{ needs.score.outputs.site }}
