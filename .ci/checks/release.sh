#!/usr/bin/env bash
# What users of each earlier release rely on still works. It needs the virtual environment that python.sh makes.
set -euo pipefail
cd "$(dirname "$0")/../.."

python=$PWD/.cache/python-venv/bin/python
export CARIC_GYM_CLI=$PWD/dist/cli/main.js PYTHONDONTWRITEBYTECODE=1
for release in test/fixtures/releases/*; do
  timeout 600 node scripts/release/check.js "$release"
  for program in "$release"/python/*.md-*.py; do "$python" "$program"; done
  # That case wants render_mode="human" to be refused, but it opens a window.
  "$python" -m pytest --quiet -p no:cacheprovider -k 'not options5-rgb_array' "$release/python/test_envs.py"
done
