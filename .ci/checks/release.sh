#!/usr/bin/env bash
# What users of each earlier release rely on still works. It needs the virtual environment that python.sh makes.
set -euo pipefail
cd "$(dirname "$0")/../.."

python=$PWD/.cache/python-venv/bin/python
export CARIC_GYM_CLI=$PWD/dist/cli/main.js PYTHONDONTWRITEBYTECODE=1
for release in $(printf '%s\n' test/fixtures/releases/* | sort --version-sort); do
  timeout 600 node scripts/release/check.js "$release"
  for program in "$release"/python/*.md-*.py; do "$python" "$program"; done
done
# The latest release's tests include those of the releases before it.
"$python" -m pytest --quiet -p no:cacheprovider "$release/python/test_envs.py"
