#!/usr/bin/env bash
# The package works where a user installs it: workers, the wasm kernel, the weights, the pages and the types all resolve.
# It installs the tarball of `npm pack`, or else what the first argument names, such as git+file:///path/to/checkout.
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if (($#)); then
  package=$1
else
  npm pack --silent --ignore-scripts --pack-destination "$scratch" >/dev/null
  package=$(echo "$scratch"/*.tgz)
fi

mkdir "$scratch/a user's project"
cd "$scratch/a user's project"
echo '{ "type": "module" }' >package.json
npm install --prefer-offline --no-audit --no-fund "$package" @types/node@20
caric-gym() { node_modules/.bin/caric-gym "$@"; }

scene=mixed:tiny:budgetS=15
caric-gym run --scenario $scene --policy greedy --record flight.json.gz
caric-gym view flight.json.gz --out replay.html
cat >train.yaml <<END
curriculum: [{ scenarios: ['$scene'], updates: 1, missions: 2 }]
validation: { scenarios: ['$scene'], missions: 1 }
END
caric-gym train --config train.yaml --out trained --workers 1
caric-gym eval --scenario $scene --policy mappo,mappo-voxels,trained --seeds 0 --out evaluated --workers 1

cp "$checkout/test/fixtures/installed/program.ts" .
"$checkout/node_modules/.bin/tsc" --strict --module nodenext --target es2023 --lib es2023 --types node program.ts
node program.js
