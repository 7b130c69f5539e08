#!/usr/bin/env bash
# One `pip install`, in a new virtual environment with no Node on the PATH, gives the environment and the command.
# It installs a git URL with this checkout's files, or else what the first argument names, such as a wheel.
set -euo pipefail
cd "$(dirname "$0")/../.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
if (($#)); then
  package=$1
else
  # The files as they are now, committed or not.
  git init --quiet "$scratch/repository"
  git --git-dir "$scratch/repository/.git" --work-tree . add --all
  git -C "$scratch/repository" -c user.name=test -c user.email=test@example.org commit --quiet --no-verify --message test
  package="git+file://$scratch/repository#subdirectory=python"
fi

venv="$scratch/a user's venv"
python3 -m venv "$venv"
mkdir "$scratch/bin" "$scratch/project"
# pip needs git for the URL, and a shell starts a script whose path has a space.
ln -s "$(command -v git)" "$(command -v sh)" "$scratch/bin"
cd "$scratch/project"
as_user() { env -u CARIC_GYM_CLI PATH="$venv/bin:$scratch/bin" "$@"; }

as_user python -m pip install --quiet --no-compile "$package"
as_user python - <<'END'
import caric_gym
env = caric_gym.parallel_env(task="team-v1")
observations, infos = env.reset(seed=7)
while env.agents:
    observations, rewards, _, _, infos = env.step({agent: env.action_space(agent).sample() for agent in env.agents})

import shutil
assert shutil.which("node") is None and shutil.which("npm") is None
assert all("site-packages" in part for part in env._remote.process.args[:2]), env._remote.process.args
assert max(info["time_s"] for info in infos.values()) > 1

import json, pathlib
simulator = pathlib.Path(caric_gym.__file__).parent / "_simulator"
licenses = (simulator / "THIRD_PARTY_LICENSES.txt").read_text("utf-8")
folders = [*simulator.glob("**/node_modules/[!@]*"), *simulator.glob("**/node_modules/@*/*")]
assert len(folders) > 50
for folder in folders:
    assert "{name} {version} (".format_map(json.loads((folder / "package.json").read_bytes())) in licenses, folder
END

# Threads, the weights, the pages, tfjs and the loader of TypeScript modules are all in the wheel.
scene=mixed:tiny:budgetS=10
cat >train.yaml <<END
curriculum: [{ scenarios: ['$scene'], updates: 1, missions: 2 }]
validation: { scenarios: ['$scene'], missions: 1 }
END
echo "import { greedyPolicy } from 'caric-gym/agents'; export default { ...greedyPolicy(), name: 'own' };" >own.ts
as_user caric-gym train --config train.yaml --out trained --workers 1 >/dev/null
as_user caric-gym eval --scenario $scene --policy mappo,own.ts --seeds 0 --out evaluated --workers 1 --json >results.json
as_user python -c "import json; assert [each['status'] for each in json.load(open('results.json'))['missions']] == ['ok'] * 2"
