#!/usr/bin/env bash
# Installs PufferLib with its `drone` environment alone, for peers.py, on Linux x64. The active Python needs PyTorch and wheel.
# A plain `pip install pufferlib` would downgrade Gymnasium and PettingZoo, and download libraries from GitHub.
set -euo pipefail

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export TMPDIR=$scratch NO_TRAIN=1

# pip runs setup.py even to download. With NO_OCEAN that fetches nothing and then fails, and the source stays unpacked.
NO_OCEAN=1 python -m pip download --no-deps --no-build-isolation --no-clean --dest "$scratch" pufferlib==3.0.0 \
  >"$scratch/log" 2>&1 || true
cd "$scratch"/pip-download-*/pufferlib_* || { cat "$scratch/log" >&2 && exit 1; }

# The source holds raylib for Linux, which is all that `drone` needs.
sed -i -E -e 's/^( +)download_(raylib|box2d)\(.*/\1pass/' -e 's|ocean/\*\*/binding|ocean/drone/binding|' setup.py
python -m pip install --quiet --no-deps --no-build-isolation .
