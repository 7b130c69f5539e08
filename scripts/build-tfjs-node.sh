#!/usr/bin/env bash
# Builds @tensorflow/tfjs-node in .cache/tfjs-node, against conda-forge's libtensorflow. Its own installer downloads that
# library from a host that a closed network cannot reach. It needs micromamba, g++ and Node's headers.
set -euo pipefail
cd "$(dirname "$0")/.."

version=$(node -p "require('./package.json').peerDependencies['@tensorflow/tfjs-node']")
headers=$(node -p "path.resolve(process.execPath, '../../include/node')")
mkdir -p .cache/tfjs-node
cd .cache/tfjs-node
package=node_modules/@tensorflow/tfjs-node
binding=$package/lib/napi-v8/tfjs_binding.node
[[ -f $binding ]] && exit

command -v micromamba >/dev/null || { echo 'Install micromamba, which fetches libtensorflow.' >&2 && exit 1; }
micromamba create --yes --quiet --prefix "$PWD/tensorflow" --channel conda-forge 'libtensorflow=2.8.*=cpu*'
echo '{}' >package.json
npm install --ignore-scripts --no-audit --no-fund --silent "@tensorflow/tfjs-node@$version"
# As in a user's project, it shares these with caric-gym.
rm -r node_modules/@tensorflow/tfjs-{core,layers}
mkdir -p "$(dirname "$binding")"
g++ -std=c++17 -shared -fPIC -DNAPI_VERSION=8 -DNODE_GYP_MODULE_NAME=tfjs_binding -I "$headers" -I tensorflow/include \
  "$package"/binding/tfjs_{backend,binding}.cc -L tensorflow/lib -ltensorflow -ltensorflow_framework \
  -Wl,-rpath,"$PWD/tensorflow/lib" -o "$binding"
