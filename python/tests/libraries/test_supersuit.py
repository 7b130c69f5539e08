"""SuperSuit's wrappers, with no PyTorch."""

import numpy as np
import pytest
import supersuit

import caric_gym
from helpers import CRASHING, LIBRARY_TASKS


@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_black_death_frame_stack_and_vector(task, flights):
    with caric_gym.parallel_env(task=task, **CRASHING) as env:
        size = env.observation_space(env.possible_agents[0]).shape[0]
        stacked = supersuit.frame_stack_v1(supersuit.black_death_v3(env), 3)
        vector = supersuit.pettingzoo_env_to_vec_env_v1(stacked)
        vector.action_space.seed(0)
        for seed in flights.until_a_crash(task):
            vector.reset(seed=seed)
            ended = [False]
            while not all(ended):
                actions = np.array([vector.action_space.sample() for _ in range(vector.num_envs)])
                observations, _, ended, *_ = vector.step(actions)
                assert observations.shape == (len(env.possible_agents), 3 * size)


@pytest.mark.parametrize(
    "wrap",
    [
        supersuit.flatten_v0,
        supersuit.normalize_obs_v0,
        supersuit.pad_observations_v0,
        supersuit.pad_action_space_v0,
        supersuit.clip_actions_v0,
        lambda env: supersuit.dtype_v0(env, np.float64),
        lambda env: supersuit.delay_observations_v0(env, 1),
    ],
)
def test_other_wrappers(wrap):
    with caric_gym.parallel_env(task="team-v1") as inner:
        env = wrap(inner)
        env.reset(seed=1)
        for _ in range(3):
            observations, *_ = env.step({agent: env.action_space(agent).sample() for agent in env.agents})
        assert all(env.observation_space(agent).contains(observations[agent]) for agent in env.possible_agents)
