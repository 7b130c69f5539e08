"""What several test files share."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CLI = ROOT / "dist" / "cli" / "main.js"


def cli(*arguments):
    """The JSON that a command prints."""
    return json.loads(subprocess.run(["node", CLI, *arguments, "--json"], stdout=subprocess.PIPE, check=True).stdout)


TASKS = [task["name"] for task in cli("tasks")]

LIBRARY_TASKS = TASKS if os.environ.get("CARIC_GYM_ALL_TASKS") else ["team-v1", "viewpoint-v1"]
"""For other projects' libraries: a task of each action mode, or under libraries/run.sh all."""

CRASHING = {
    "randomize": {"explorers": {"flight": {"max_tilt_deg": [1, 1]}}, "disturbances": {"wind_speed_mps": [10, 10]}},
    "budget_s": 12,
}
"""An explorer that cannot hold against the wind. In some of any task's episodes it is blown into the structure."""


def sampled(env, infos):
    """An action for each agent, within its mask."""
    return {agent: env.action_space(agent).sample(infos[agent].get("action_mask")) for agent in env.agents}
