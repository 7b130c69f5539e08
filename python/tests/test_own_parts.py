"""Rewards on the truth, observations of a drone's own map, and options modules."""

import runpy

import numpy as np
import pytest
from gymnasium.spaces import Box

import caric_gym
from caric_gym import InputError, MapObservation
from helpers import cli


def gained(before, after):
    return after.scores.sum(dtype=float) - before.scores.sum(dtype=float)


def test_a_reward_on_the_truth_equals_the_built_in_one_that_it_copies():
    def height(before, after):
        return {"explorer_0": after.positions[0, 2] - before.positions[0, 2]}

    reward = [{"type": "delivered", "credit": "team"}, gained, height]
    with caric_gym.parallel_env(task="team-v2", budget_s=15, reward=reward, expert="reactive") as env:
        _, first = env.reset(seed=3)
        start, climbed = env.truth(), 0.0
        while env.agents:
            _, rewards, _, _, infos = env.step(env.expert_actions())
            for agent, info in infos.items():
                assert info.keys() == first[agent].keys()
                assert info["reward_gained"] == pytest.approx(info["reward_delivered"])
                assert rewards[agent] == pytest.approx(2 * info["reward_gained"] + info["reward_height"])
            climbed += infos["explorer_0"]["reward_height"]
        end = env.truth()
        assert end.scores.sum(dtype=float) == end.q == infos["explorer_0"]["q"] > 0
        assert np.array_equal(end.holders >= 0, end.scores > 0)
        assert (end.captured_scores >= end.scores).all()
        assert climbed == pytest.approx(end.positions[0, 2] - start.positions[0, 2])
        assert end.triangles.shape[1:] == (3, 3)
        assert end.points.shape == end.normals.shape == (len(end.scores), 3)
        env.reset(seed=4)
        assert not np.array_equal(env.truth().points, end.points)


@pytest.mark.parametrize("value", [np.nan, [1, 2], {"nobody": 1}, None])
def test_a_bad_reward_is_named(value):
    with caric_gym.DroneEnv(task="solo-v2", reward=lambda before, after: value) as env:
        env.reset(seed=0)
        with pytest.raises(InputError, match="reward: python"):
            env.step(np.zeros(6))


def test_an_observation_function_gets_the_map_that_the_drone_has_made():
    maps = []

    def mapped(drone_map):
        maps.append(drone_map)
        return [drone_map.occupied.sum(), drone_map.free.sum(), drone_map.inspected.sum()]

    own = [MapObservation("mapped", Box(0, np.inf, (3,)), mapped)]
    with caric_gym.DroneEnv(task="solo-v2", map_observations=own, expert="reactive") as env:
        env.reset(seed=1)
        for _ in range(30):
            observation, *_ = env.step(env.expert_action())
        truth, last = env.truth(), maps[-1]
        assert env.observation_space.contains(observation)
        assert env.feature_names[-3:] == ["mapped.0", "mapped.1", "mapped.2"]
    assert observation[-3:].tolist() == mapped(last)
    assert 0 < last.inspected.sum() < last.occupied.sum() < last.free.sum()
    assert last.position == pytest.approx(truth.positions[0])
    seen = truth.points[truth.captured_scores > 0.5]
    gaps = np.linalg.norm(seen[:, None] - last.centers(last.occupied), axis=-1).min(axis=1)
    assert np.median(gaps) < last.cell_m


OWN = """
from gymnasium.spaces import Box
from caric_gym import MapObservation
surface = MapObservation("surface", Box(0, 1e9, (1,)), lambda own: [own.occupied.sum()])
options = {"flat": False, "map_observations": [surface], "options_module": "options.ts"}
def policy(agent):
    return lambda seen: [seen["surface"][0] % 3 / 3, seen["height"][0] / 9, 0.5, 1, 0, 0]
"""
MODULE = """
import { Box, type Drone } from 'caric-gym';
const height = {
  name: 'height',
  space: () => new Box(-1, 999, [1]),
  observe: ({ percept }: Drone) => Float32Array.of(percept.odometry.position[2]),
};
export default { task: 'solo-v2', observation: [height] };
"""


def test_own_observations_go_with_a_policy_everywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "options.ts").write_text(MODULE)
    (tmp_path / "own.py").write_text(OWN)
    own = runpy.run_path("own.py")
    results = caric_gym.evaluate(own["policy"], seeds=[1], baselines=[], **own["options"])
    (mission,) = results["missions"]
    assert (results["baseTask"], mission["heldToTask"]) == ("solo-v2", False)
    run = cli("run", "--task", "solo-v2", "--policy", "own.py", "--seed", "1")
    assert run["trajectoryHash"] == mission["metrics"]["trajectoryHash"]

    with caric_gym.VectorEnv(options_module="options.ts", num_envs=2, workers=1) as envs:
        assert envs.feature_names == ["height.0"]
        assert envs.reset(seed=0).observations.shape == (2, 1, 1)
    with pytest.raises(InputError, match="A batch runs no Python function"):
        caric_gym.VectorEnv(num_envs=2, **own["options"])
