"""One seed and one list of actions give the same numbers here as in TypeScript, to the last bit."""

import dataclasses
import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gymnasium.spaces import flatten

from caric_gym import DroneEnv, ParallelEnv, VectorEnv
from caric_gym._options import snake_case

BUILDERS = ["odometry", "gimbal", "mission", "lidar", "neighbors", "messages", "detections"]
TINY = {"scenario": "mixed:tiny", "profile": "fast"}


def reference(**request):
    script = Path(__file__).with_name("reference.mjs")
    return json.loads(subprocess.run(["node", script, json.dumps(request)], stdout=subprocess.PIPE, check=True).stdout)


def flat_lists(value):
    if isinstance(value, dict):
        return {key: flat_lists(item) for key, item in value.items()}
    return value.ravel().tolist() if isinstance(value, np.ndarray) else value


def member_of(space, value):
    """A value from JSON in the form that a Python policy would give."""
    if isinstance(value, dict):
        return {key: member_of(space[key], item) for key, item in value.items()}
    return np.array(value, space.dtype).reshape(space.shape)


def snake_keys(record):
    return {snake_case(key): value for key, value in record.items()}


@pytest.mark.parametrize("action", ["command", "velocity", "viewpoint"])
def test_parallel_env(action):
    options = {**TINY, "action": action, "reward": ["captured", "exploration", "crash", "time"]}
    voxels = {"type": "voxels", "size": [3, 4, 5]}
    typescript = {"stepS": 0.5, "budgetS": 30, "observation": [*BUILDERS, {**voxels, "cellM": 2}]}
    expected = reference(options=options | typescript, seed=3, steps=200)
    first, *steps = expected["log"]
    render = {"render_mode": "rgb_array", "render_options": {"width": 48, "height": 32, "azimuth_deg": 10}}
    observation = [*BUILDERS, {**voxels, "cell_m": 2}]
    with ParallelEnv(**options, **render, step_s=0.5, budget_s=30, observation=observation) as env:
        observations, _ = env.reset(seed=3)
        assert flat_lists(observations) == first["observations"]
        agent = env.agents[0]
        assert flatten(env.observation_space(agent), observations[agent]).tolist() == expected["flat"]
        for step in steps:
            actions = {name: member_of(env.action_space(name), value) for name, value in step["actions"].items()}
            observations, rewards, terminations, truncations, infos = env.step(actions)
            assert flat_lists(observations) == step["observations"]
            assert all(env.observation_space(name).contains(value) for name, value in observations.items())
            assert (rewards, terminations, truncations) == (step["rewards"], step["terminations"], step["truncations"])
            assert infos == {name: snake_keys(info) for name, info in step["infos"].items()}
            assert (env.agents, env.state().tolist()) == (step["agents"], step["state"])
        assert env.state_space.contains(env.state())
        assert env.render().shape == (32, 48, 3)
        assert env.render().ravel().tolist() == expected["image"]
    assert steps[-1]["agents"] == []
    assert len({reward for step in steps for reward in step["rewards"].values()}) > 1


def test_drone_env():
    options = {**TINY, "action": "viewpoint", "reward": "captured"}
    with DroneEnv(**options, agent=1, skip_to_decision=True) as env:
        agent = env.agent
        typescript = {"agents": [agent], "policy": "greedy", "skipToDecision": True}
        _, *steps = reference(options=options | typescript, seed=5, steps=15)["log"]
        assert env.reset(seed=5)[1]["time_s"] == 0
        for step in steps:
            observation, reward, *_ = env.step(step["actions"][agent])
            assert (flat_lists(observation), reward) == (step["observations"][agent], step["rewards"][agent])
            assert env.action_masks().tolist() == step["observations"][agent]["action_mask"]
    assert sum(step["rewards"][agent] for step in steps) > 0


@pytest.mark.parametrize(("action", "workers"), [("command", 0), ("velocity", 2), ("viewpoint", 0)])
def test_vector_env(action, workers):
    options = {**TINY, "action": action, "reward": ["exploration", "time"], "observation": BUILDERS}
    log = reference(options={**options, "maxSteps": 6, "stepS": 1}, seed=3, steps=8, count=3)["log"]
    with VectorEnv(**options, max_steps=6, step_s=1, num_envs=3, workers=workers, state=True) as env:
        steps = [env.reset(seed=3)]
        for expected in log[1:]:
            actions = expected.pop("actions")
            assert flat_lists(env.sample_actions()) == actions
            steps.append(env.step(member_of(env.action_space, actions)))
        assert all(env.observation_space.contains(step.observations) for step in steps)
    # Compared only now, so that a buffer that was used again would show.
    for step, expected in zip(steps, log, strict=True):
        final = expected.pop("final") or {}
        finals = {"final_observations": final.get("observations"), "final_states": final.get("states")}
        finals["action_masks"] = expected["observations"].get("action_mask")
        finals["final_action_masks"] = final.get("observations", {}).get("action_mask")
        assert flat_lists(dataclasses.asdict(step)) == snake_keys(expected) | finals
    assert any(step.episode_ended.any() for step in steps)
