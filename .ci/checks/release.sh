#!/usr/bin/env bash
# Earlier releases' files still open, and their documented programs work. It needs the virtual environment that python.sh makes.
set -euo pipefail
cd "$(dirname "$0")/../.."

python=$PWD/.cache/python-venv/bin/python
export CARIC_GYM_CLI=$PWD/dist/cli/main.js PYTHONDONTWRITEBYTECODE=1
# The stored files of every release, and the programs of those that have some.
for release in test/fixtures/releases/*; do
  timeout 600 node scripts/release/check.js "$release"
  [[ -d $release/python ]] || continue
  for program in "$release"/python/*.md-*.py; do "$python" "$program"; done
  "$python" -m pytest --quiet -p no:cacheprovider "$release/python/test_envs.py"
done
