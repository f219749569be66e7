#!/usr/bin/env bash
# Gradescope runs this once, as root, when it builds the autograder's image.
set -euo pipefail
cd "$(dirname "$0")"

# The base image has no Node.js, and its distribution's is too old for more than installing a newer one.
if ! command -v npm >/dev/null; then
  apt-get update
  DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends npm
fi
if ! node -e 'const [a, b] = process.versions.node.split(".").map(Number); process.exit(a * 100 + b < 2019 ? 1 : 0)'; then
  npm install --prefix runtime --no-audit --no-fund node@22 npm@10
fi
export PATH="$PWD/runtime/node_modules/.bin:$PATH" CBP_CACHE="$PWD/cache"
npm install --no-audit --no-fund

# Converts the traces and scores the baselines now, so that no submission waits for that.
baselines=$(node node_modules/cbp-harness/bin/cbp.js rules --get grading.beat | node -p \
  'JSON.parse(fs.readFileSync(0, "utf8")).map((goal) => goal.baseline).join(" ") || "gshare"')
# shellcheck disable=SC2086
node node_modules/cbp-harness/bin/cbp.js run $baselines --traces traces.cbppack --jobs 1
