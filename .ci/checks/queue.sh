#!/usr/bin/env bash
# The job queue against a real Redis, with workers and Redis killed in mid-job.
set -euo pipefail
cd "$(dirname "$0")/../.."
npx vitest run --config .ci/checks/slow.config.js test/training/queue
