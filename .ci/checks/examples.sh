#!/usr/bin/env bash
# examples/ and the manual's programs compile, run, and leave nothing running.
set -euo pipefail
cd "$(dirname "$0")/../.."

timeout 600 node scripts/check-examples.js
