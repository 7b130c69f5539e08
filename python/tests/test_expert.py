from functools import cache

import pytest

from caric_gym import DroneEnv, InputError, ParallelEnv
from helpers import cli

SHORT = "mixed:tiny:budgetS=20"


@cache
def q_of(task, policy, seed, scenario=SHORT):
    return cli("run", "--task", task, "--scenario", scenario, "--policy", policy, "--seed", str(seed))["q"]


def follow(env, seed):
    env.reset(seed=seed)
    while env.agents:
        actions = env.expert_actions()
        assert all(env.action_space(agent).contains(actions[agent]) for agent in env.agents)
        *_, infos = env.step(actions)
    return next(iter(infos.values()))["q"]


@pytest.mark.parametrize(("task", "flat", "scenario"), [("team-v2", True, SHORT), ("talk-v1", False, "mixed:tiny")])
def test_following_reactive_is_its_own_mission(task, flat, scenario):
    with ParallelEnv(scenario, task=task, expert="reactive", flat=flat) as env:
        assert follow(env, 4) == q_of(task, "reactive", 4, scenario) > 0


def test_greedy_is_found_among_shuffled_candidates():
    with ParallelEnv(SHORT, task="viewpoint-v1", expert="greedy") as env:
        assert follow(env, 4) == q_of("viewpoint-v1", "greedy", 4) > 0


def test_the_teammates_of_one_drone_follow_the_script_of_the_task():
    with DroneEnv(SHORT, task="team-v1", agent=1, expert="reactive") as env:
        env.reset(seed=4)
        ended = False
        while not ended:
            _, _, ended, _, info = env.step(env.expert_action())
    assert info["q"] == q_of("team-v1", "reactive", 4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"expert": "kios"}, "kios flies by commands of its own"),
        ({"expert": "mappo"}, "mappo was made for another action mode"),
        ({"expert": "reactive", "observation": ["odometry", "messages"]}, "made for another observation"),
        ({"expert": "reactive", "step_s": 1}, "made for another step_s"),
    ],
)
def test_an_expert_that_does_not_fit(options, message):
    with pytest.raises(InputError, match=message):
        ParallelEnv(task="team-v1", **options)


def test_calls_that_have_no_answer():
    with DroneEnv(task="solo-v1") as env, pytest.raises(InputError, match="made with expert="):
        env.expert_action()
    with ParallelEnv(task="solo-v1", expert="reactive") as env:
        env.reset(seed=1)
        with pytest.raises(InputError, match="cannot go with expert"):
            env.restore(env.snapshot())


def test_sweep_teaches_in_a_guided_task():
    with ParallelEnv(task="solo-v2", expert="sweep") as env:
        env.reset(seed=1)
        while env.agents:
            action = env.expert_actions()["explorer_0"]
            assert env.action_space("explorer_0").contains(action)
            info = env.step({"explorer_0": action})[4]["explorer_0"]
    assert info["q"] > 0.6 * cli("run", "--task", "solo-v2", "--policy", "sweep", "--seed", "1")["q"]
