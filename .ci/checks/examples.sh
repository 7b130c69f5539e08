#!/usr/bin/env bash
# examples/ and the manual's programs compile, run, and leave nothing running. So does the tutorial, at a small size.
set -euo pipefail
cd "$(dirname "$0")/../.."

timeout 600 node scripts/check-examples.js
timeout 600 node scripts/check-tutorial.js
