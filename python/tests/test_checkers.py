"""The checkers of PettingZoo and Gymnasium themselves, for each action mode. Their warnings count as failures."""

import warnings

import gymnasium
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test, parallel_seed_test

import caric_gym

OPTIONS = {"scenario": "mixed:tiny", "profile": "fast", "budget_s": 15}

pytestmark = [
    pytest.mark.parametrize("action", ["command", "velocity", "viewpoint"]),
    pytest.mark.filterwarnings("error"),
]


def test_parallel_api(action):
    with caric_gym.parallel_env(**OPTIONS, action=action) as env:
        parallel_api_test(env, num_cycles=1000)
        assert env.agents == []


def test_parallel_seed(action):
    parallel_seed_test(lambda: caric_gym.parallel_env(**OPTIONS, action=action))


def test_check_env(action):
    if action == "command":
        # The checker advises actions in [-1, 1], but this mode is CARIC's own interface, in SI units.
        warnings.filterwarnings("ignore", ".*we recommend using a symmetric and normalized space")
    with gymnasium.make("CaricGym/Drone-v0", **OPTIONS, action=action) as env:
        check_env(env.unwrapped, skip_render_check=action != "velocity")
