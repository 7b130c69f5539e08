"""The discrete form of the guided tasks, as a value-based method uses it."""

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test

from caric_gym import InputError, ParallelEnv, VectorEnv

DISCRETE = {"type": "guided", "discrete": True}
SHORT = "mixed:tiny:budgetS=6"
CHOICES = 243
HOVER = 4
CLIMB = HOVER + 9 * 22
"""A choice is a turn of the camera, of which 4 is none, plus 9 times a move, of which 22 is straight up."""


@pytest.mark.filterwarnings("error")
def test_the_checkers_accept_it():
    with ParallelEnv(SHORT, task="team-v2", action=DISCRETE) as env:
        assert env.action_space("explorer_0") == spaces.Discrete(CHOICES)
        parallel_api_test(env, num_cycles=100)
    with gymnasium.make("CaricGym/solo-v2", action=DISCRETE) as env:
        assert env.action_space == spaces.Discrete(CHOICES)
        check_env(env.unwrapped, skip_render_check=True)


def test_a_batch_flies_each_choice_as_one_environment_does():
    options = {"task": "solo-v2", "action": DISCRETE}
    with ParallelEnv(**options) as env, VectorEnv(**options, num_envs=2, workers=0) as batch:
        env.reset(seed=1)
        batch.reset(seed=[1, 1])
        for _ in range(8):
            alone = env.step({"explorer_0": np.int64(CLIMB)})[0]["explorer_0"]
            climbing, hovering = batch.step(np.array([[CLIMB], [HOVER]])).observations[:, 0]
        assert np.array_equal(climbing, alone)
        below = env.feature_names.index("clearance.freeDown")
        assert climbing[below] > hovering[below] + 0.2


def test_a_symbol_reaches_a_teammate():
    with ParallelEnv(SHORT, task="team-v2", action=DISCRETE | {"symbols": 3}, flat=False) as env:
        assert env.action_space("explorer_0") == spaces.Discrete(3 * CHOICES)
        env.reset(seed=1)
        for _ in range(2):
            observations = env.step({"explorer_0": HOVER + 2 * CHOICES, "photographer_0": HOVER})[0]
        assert observations["photographer_0"]["messages"]["features"][0].tolist() == [0, 0, 1, 0, 0, 0, 0, 0]


@pytest.mark.parametrize("choice", [CHOICES, 1.5])
def test_what_is_no_choice_is_refused(choice):
    with ParallelEnv(task="solo-v2", action=DISCRETE) as env:
        env.reset(seed=1)
        with pytest.raises(InputError, match="explorer_0"):
            env.step({"explorer_0": choice})
