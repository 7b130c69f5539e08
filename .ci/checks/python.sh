#!/usr/bin/env bash
# The Python client: it installs, passes ruff and mypy, and passes its tests against the built package.
# Then it is installed as a user would, where there is no Node.
set -euo pipefail
cd "$(dirname "$0")/../.."

venv=$PWD/.cache/python-venv
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --no-compile --requirement python/requirements-dev.txt --editable ./python

"$venv/bin/ruff" check .
"$venv/bin/ruff" format --check .
cd python
"$venv/bin/mypy"
"$venv/bin/pytest" --quiet --numprocesses 2 --dist loadfile
bash tests/install.sh
