"""PettingZoo's own tests."""

from functools import partial
from types import SimpleNamespace

import pytest
from pettingzoo.test import api_test, max_cycles_test, parallel_api_test, render_test, seed_test

import caric_gym
from helpers import CRASHING, LIBRARY_TASKS, sampled

SMALL = {"width": 64, "height": 48}
# Advice on style that api_test gives as warnings. Zeros are a true observation, and the bounds differ by feature.
ADVICE = pytest.mark.filterwarnings("error", "ignore:.*(all zeros|Action mask numpy array is all)")


def test_the_package_itself():
    max_cycles_test(caric_gym)


@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_max_cycles(task):
    makers = {"parallel_env": caric_gym.parallel_env, "env": caric_gym.env}
    max_cycles_test(SimpleNamespace(**{name: partial(make, task=task) for name, make in makers.items()}))


@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_render(task):
    # The window keeps the mission's pace, so short steps make a short test.
    render_test(partial(caric_gym.env, task=task, render_options=SMALL, step_s=0.1))


@pytest.mark.parametrize("task", ["team-v1", "viewpoint-v1"])
def test_pictures_through_a_crash(task, flights):
    with caric_gym.parallel_env(task=task, **CRASHING, render_mode="rgb_array", render_options=SMALL) as env:
        for seed in flights.until_a_crash(task):
            _, infos = env.reset(seed=seed)
            while env.agents:
                *_, infos = env.step(sampled(env, infos))
                assert env.render().shape == (48, 64, 3)


@ADVICE
@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_parallel_api(task):
    with caric_gym.parallel_env(task=task, **CRASHING) as env:
        parallel_api_test(env, num_cycles=1000)
        assert env.agents == []


@ADVICE
@pytest.mark.parametrize(("make", "task"), [(caric_gym.env, "team-v1"), (caric_gym.DecisionEnv, "viewpoint-v1")])
def test_turn_based_api(make, task):
    api_test(make(task=task, **CRASHING), num_cycles=100)
    seed_test(partial(make, task=task, **CRASHING), num_cycles=20)
