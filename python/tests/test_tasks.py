"""The tasks in their flat form, and what `reset` and `step` take."""

import os
import signal
import subprocess
import sys

import gymnasium
import numpy as np
import pytest
from gymnasium import spaces
from gymnasium.utils.env_checker import check_env

from caric_gym import DroneEnv, InputError, ParallelEnv, VectorEnv
from helpers import CRASHING, TASKS, cli, sampled


@pytest.mark.parametrize("task", ["team-v1", "team-v2", "viewpoint-v1"])
def test_the_flat_form_is_the_structured_one_flattened(task):
    with ParallelEnv(task=task, budget_s=8) as flat, ParallelEnv(task=task, budget_s=8, flat=False) as structured:
        space = structured.action_space("explorer_0")
        _, infos = flat.reset(seed=2)
        structured.reset(seed=2)
        keys = infos["explorer_0"].keys()
        while flat.agents:
            actions = sampled(flat, infos)
            observations, *outcome, infos = flat.step(actions)
            if isinstance(space, spaces.Dict):
                actions = {agent: spaces.unflatten(space, action) for agent, action in actions.items()}
            nested, *expected, full_infos = structured.step(actions)
            assert outcome == expected
            for agent, observation in observations.items():
                info = dict(infos[agent])
                assert info.keys() == keys
                assert np.array_equal(info.pop("action_mask", None), nested[agent].pop("action_mask", None))
                assert np.array_equal(observation, spaces.flatten(flat.structured_observation_space, nested[agent]))
                assert flat.observation_space(agent).contains(observation)
                assert all(type(value) is float for value in info.values())
                assert info["reward_captured"] == full_infos[agent]["terms"]["captured"]


def test_each_feature_has_a_name_of_its_own():
    with ParallelEnv(task="team-v1") as flat, ParallelEnv(task="team-v1", flat=False) as structured:
        vector, nested = (env.reset(seed=1)[0]["explorer_0"] for env in (flat, structured))
        named = dict(zip(flat.feature_names, vector, strict=True))
        assert len(named) == len(vector)
        assert named["mission.status.explorer"] == named["mission.boxes.mask.0"] == 1
        column = structured.feature_names["neighbors"]["features"].index("distance")
        assert named["neighbors.features[1].distance"] == nested["neighbors"]["features"][1, column] > 0
        channel = structured.feature_names["voxels"].index("unknown")
        assert named["voxels[0,1,2,3].unknown"] == nested["voxels"][0, 1, 2, 3, channel]


@pytest.mark.parametrize(
    ("task", "drones", "teammates"),
    [
        ("solo-v2", 1, 0),
        ("team-v2", 3, 2),
        ("talk-v2", 4, 3),
        ("swarm-v2", 16, 15),
        ("rough-v2", 3, 2),
        ("caric-v2", 5, 4),
        ("unseen-v2", 3, 2),
    ],
)
def test_the_spaces_of_the_v2_tasks(task, drones, teammates):
    with ParallelEnv(task=task) as env:
        observations, infos = env.reset(seed=1)
        assert len(env.agents) == drones
        assert env.action_space("explorer_0").shape == (6 + 8 if teammates else 6,)
        parts = env.structured_observation_space.spaces
        assert "voxels" not in parts
        assert (parts["surfaces"]["mask"].shape, parts["frontiers"]["mask"].shape) == ((96,), (16,))
        assert (parts["clearance"].shape, parts["home"].shape) == ((26,), (5,))
        assert (parts["teammates"]["mask"].shape[0] if "teammates" in parts else 0) == teammates
        assert len(set(env.feature_names)) == len(observations["explorer_0"])
        for _ in range(3):
            observations, *_, infos = env.step(sampled(env, infos))
            assert all(env.observation_space(agent).contains(each) for agent, each in observations.items())


def test_the_facts_of_the_map_have_names():
    with ParallelEnv(task="team-v2") as env:
        env.reset(seed=2)
        for _ in range(8):
            observations = env.step(dict.fromkeys(env.agents, (0, 0, 0.5, 1, 0, 0) + (0,) * 8))[0]
        named = dict(zip(env.feature_names, observations["explorer_0"], strict=True))
    normal = [named[f"surfaces.features[0].normal{axis}"] for axis in ("Forward", "Left", "Up")]
    assert named["surfaces.mask.0"] == 1
    assert np.linalg.norm(normal) == pytest.approx(1, abs=1e-5)
    assert named["frontiers.features[0].area"] > 0
    assert 0 < named["clearance.freeDown"] < 1
    assert (named["home.known"], named["home.travelTime"]) == (1, 0)
    assert (named["teammates.mask.1"], named["teammates.features[1].explorer"]) == (1, 0)


def test_only_a_task_is_flat_unless_asked():
    with ParallelEnv("mixed:tiny") as plain, ParallelEnv("mixed:tiny", flat=True, action="command") as flat:
        assert isinstance(plain.observation_space("explorer_0"), spaces.Dict)
        assert isinstance(flat.observation_space("explorer_0"), spaces.Box)
        assert flat.action_space("explorer_0")["trigger"] == spaces.Discrete(2)
        assert flat.step(sampled(flat, flat.reset(seed=1)[1]))[4]["explorer_0"]["time_s"] == 0.1


def test_an_action_for_an_agent_that_has_ended_is_ignored(flights):
    with ParallelEnv(task="team-v1", **CRASHING) as env:
        for seed in flights.until_a_crash("team-v1"):
            _, infos = env.reset(seed=seed)
            while env.agents:
                living = list(env.agents)
                *_, infos = env.step(dict.fromkeys(env.possible_agents, "nonsense") | sampled(env, infos))
                assert list(infos) == living
        assert env.step({}) == ({}, {}, {}, {}, {})
        with pytest.raises(InputError, match=r"has ended. Call reset\(\)"):
            env.step({"explorer_0": env.action_space("explorer_0").sample()})


def test_crashed_tells_a_crash_from_the_other_endings():
    seen = set()
    for limit in (None, 2):
        options = {"task": "team-v1", "max_cycles": limit, **CRASHING}
        with ParallelEnv(**options) as flat, ParallelEnv(**options, flat=False) as structured:
            for seed in range(20):
                _, infos = flat.reset(seed=seed)
                structured.reset(seed=seed)
                for i, agent in enumerate(flat.agents):
                    flat.action_space(agent).seed(i)
                while flat.agents:
                    actions = sampled(flat, infos)
                    infos = flat.step(actions)[4]
                    space = structured.action_space("explorer_0")
                    full = structured.step({agent: spaces.unflatten(space, each) for agent, each in actions.items()})[4]
                    seen |= {(full[agent]["ending"], info["crashed"]) for agent, info in infos.items()}
                if {"crash", "missionOver"} <= {ending for ending, _ in seen}:
                    break
    assert seen == {(None, 0), ("crash", 1), ("missionOver", 0), ("maxSteps", 0)}


def test_the_options_of_reset_hold_for_one_episode(tmp_path):
    def flown(env, **options):
        _, infos = env.reset(seed=1, options=options)
        while env.agents:
            observations, *_, infos = env.step(dict.fromkeys(env.agents, (0.2, 0, 1, 0, 0, 0)))
        return observations["explorer_0"].tolist(), infos["explorer_0"]["time_s"]

    (file := tmp_path / "scenario.json").write_text('{"version": 1}')
    changes = {"scenario": "sail:tiny:explorers=1:photographers=0", "budget_s": 5, "physics": "gazebo"}
    changes["disturbances"] = {"wind_speed_mps": 3}
    with ParallelEnv(task="solo-v1", budget_s=3) as env, ParallelEnv(task="solo-v1", **changes) as other:
        own = flown(env)
        assert flown(env, **changes) == flown(other) != own
        assert flown(env) == own
        for options, message in [({"budget_s": -1}, "budget_s must be"), ({"scenario": file}, "scenario.json")]:
            with pytest.raises(InputError, match=message):
                env.reset(options=options)
        with VectorEnv(task="solo-v1", num_envs=2, workers=1) as batch:
            with pytest.raises(InputError, match="budget_s must be"):
                batch.reset(options={"budget_s": -1})
            first = batch.reset(seed=[1, 2], options=changes).observations[0, 0]
        assert np.array_equal(first, other.reset(seed=1)[0]["explorer_0"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "teem-v1"}, "team-v1"),
        ({"max_cycles": 3, "max_steps": 3}, "only one of them"),
        ({"flat": "yes"}, "flat must be True or False"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        ParallelEnv(**options)


def test_a_flat_action_of_another_size_is_refused():
    with DroneEnv(task="team-v1") as env:
        env.reset(seed=1)
        with pytest.raises(InputError, match=r'"explorer_0" must have the shape \(\d+,\), but has \(2,\)'):
            env.step([0, 0])


@pytest.mark.filterwarnings("error")
def test_every_task_with_one_drone_is_registered():
    lone = []
    for task in TASKS:
        with ParallelEnv(task=task) as env:
            lone += [f"CaricGym/{task}"] * (len(env.possible_agents) == 1)
    assert [name for name in gymnasium.registry if name.startswith("CaricGym/")] == ["CaricGym/Drone-v0", *lone]
    with gymnasium.make(lone[-1]) as env:
        check_env(env.unwrapped, skip_render_check=True)


def test_the_command():
    command = [sys.executable, "-m", "caric_gym"]
    listed = subprocess.run([*command, "tasks"], capture_output=True, text=True, check=True)
    assert all(task["name"] in listed.stdout for task in cli("tasks"))
    assert subprocess.run([*command, "fly"], capture_output=True).returncode == 2


def test_where_there_is_no_exec_ctrl_c_lets_the_command_save(tmp_path):
    """Windows's way of running the command, with the signal sent to both processes as its console does."""
    (script := tmp_path / "command.js").write_text(
        "process.on('SIGINT', () => setTimeout(() => (console.log('saved'), process.exit(130)), 600));"
        "setTimeout(() => {}, 60000); console.log('running');"
    )
    launch = (
        "import types, caric_gym.__main__ as command; command.os = types.SimpleNamespace(name='nt'); command.main()"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, "start_new_session": True}
    with subprocess.Popen([sys.executable, "-c", launch], env=os.environ | {"CARIC_GYM_CLI": script}, **pipes) as run:
        assert run.stdout.readline() == "running\n"
        os.killpg(run.pid, signal.SIGINT)
        assert (*run.communicate(), run.returncode) == ("saved\n", "", 130)
