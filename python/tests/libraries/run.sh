#!/usr/bin/env bash
# Runs every library on the tasks, those that need PyTorch too. It needs `npm ci` first. Arguments go to pytest.
# VENV names the virtual environment to make or use.
set -euo pipefail
cd "$(dirname "$0")/../.."

venv=${VENV:-$PWD/../.cache/python-venv-torch}
[ -x "$venv/bin/pip" ] || python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --requirement requirements-torch.txt --editable .
export CARIC_GYM_ALL_TASKS=1
benchmarl=tests/libraries/with_torch/test_benchmarl.py
"$venv/bin/pytest" --override-ini addopts= tests/libraries --ignore $benchmarl "$@"

# BenchMARL 1.5 fails on any later TorchRL, so that one is laid over the newest.
older=$venv/torchrl-0.10
[ -d "$older" ] || "$venv/bin/pip" install --quiet --no-deps --target "$older" torchrl~=0.10.1 tensordict~=0.10.0
PYTHONPATH=$older "$venv/bin/pytest" --override-ini addopts= $benchmarl "$@"
