#!/usr/bin/env bash
# The tests named *.slow.ts: reruns, the pages in a browser, workers and Redis killed in mid-job, the layer rules.
set -euo pipefail
cd "$(dirname "$0")/../.."

npx vitest run --config .ci/checks/slow.config.js
