#!/usr/bin/env bash
# The examples compile against the built package, and run.
set -euo pipefail
cd "$(dirname "$0")/../.."

npx tsc -p examples
for example in examples/*.ts; do
  echo "$example"
  npx jiti "$example"
done
