import pytest

from caric_gym import DroneEnv, InputError, ParallelEnv
from helpers import cli


def follow(env, seed):
    env.reset(seed=seed)
    while env.agents:
        actions = env.expert_actions()
        assert all(env.action_space(agent).contains(actions[agent]) for agent in env.agents)
        *_, infos = env.step(actions)
    return next(iter(infos.values()))["q"]


@pytest.mark.parametrize(("task", "flat"), [("solo-v1", True), ("team-v1", True), ("talk-v1", False)])
def test_following_reactive_is_its_own_mission(task, flat):
    with ParallelEnv(task=task, expert="reactive", flat=flat) as env:
        assert follow(env, 4) == cli("run", "--task", task, "--policy", "reactive", "--seed", "4")["q"] > 0


def test_greedy_is_found_among_shuffled_candidates():
    options = {"task": "viewpoint-v1", "scenario": "mixed:tiny:budgetS=20"}
    flags = ["--task", "viewpoint-v1", "--scenario", options["scenario"], "--seed", "4"]
    with ParallelEnv(**options, expert="greedy") as env:
        assert follow(env, 4) == cli("run", *flags, "--policy", "greedy")["q"] > 0


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"expert": "sweep"}, "sweep flies by commands of its own"),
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
