#!/usr/bin/env bash
# Every kind of network trains on @tensorflow/tfjs-node as it does on wasm.
set -euo pipefail
cd "$(dirname "$0")/../.."

bash scripts/build-tfjs-node.sh
NODE_PATH=$PWD/.cache/tfjs-node/node_modules TF_CPP_MIN_LOG_LEVEL=2 timeout 300 node scripts/check-native.js
