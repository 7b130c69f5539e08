#!/usr/bin/env bash
# Reruns of a sweep, and the job queue against a real Redis, with workers and Redis killed in mid-job.
set -euo pipefail
cd "$(dirname "$0")/../.."
npx vitest run --config .ci/checks/slow.config.js test/training/queue test/cli/rerun
