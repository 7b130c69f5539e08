"""TorchRL and Stable-Baselines3."""

import json
import re
import runpy
import sys

import gymnasium
import numpy as np
import pytest
import supersuit
import torch
from sb3_contrib import MaskablePPO
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env
from torchrl.envs import PettingZooWrapper, check_env_specs

import caric_gym
from helpers import CRASHING, LIBRARY_TASKS, ROOT, cli
from networks import learned, weights

SMALL_PPO = {"n_steps": 64, "batch_size": 64, "n_epochs": 1, "policy_kwargs": {"net_arch": [16]}}


@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_torchrl_as_it_comes(task):
    with caric_gym.parallel_env(task=task) as env:
        check_env_specs(PettingZooWrapper(env))


@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_torchrl_through_a_crash(task, flights):
    with caric_gym.parallel_env(task=task, **CRASHING) as inner:
        env = PettingZooWrapper(inner, use_mask=True, done_on_any=False, return_state=True)
        check_env_specs(env)
        for seed in flights.until_a_crash(task):
            env.set_seed(seed)
            rollout = env.rollout(1000)
            assert rollout["next", "done"][-1]
        assert not rollout["explorer", "mask"][-1].all() or task.startswith("solo")


def test_torchrl_takes_decision_turns():
    with caric_gym.DecisionEnv(task="viewpoint-v1") as env:
        check_env_specs(PettingZooWrapper(env, use_mask=True))


@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_supersuit_into_stable_baselines3(task, flights):
    with caric_gym.parallel_env(task=task, **CRASHING) as env:
        stacked = supersuit.frame_stack_v1(supersuit.black_death_v3(env), 2)
        vector = supersuit.pettingzoo_env_to_vec_env_v1(stacked)
        vector = supersuit.concat_vec_envs_v1(vector, 2, base_class="stable_baselines3")
    model = PPO("MlpPolicy", vector, **SMALL_PPO)
    before = weights(model.policy)
    for _ in flights.until_a_crash(task):
        model.learn(1, reset_num_timesteps=False)
    vector.close()
    assert learned(before, model.policy)


def test_maskable_ppo(flights):
    # A masked choice would raise.
    options = {"task": "viewpoint-v1", "on_masked_action": "throw", "training": True, **CRASHING}
    with gymnasium.make("CaricGym/Drone-v0", **options) as env:
        model = MaskablePPO("MlpPolicy", env, seed=0, **SMALL_PPO)
        before = weights(model.policy)
        for _ in flights.until_a_crash("solo"):
            model.learn(1, reset_num_timesteps=False)
    assert learned(before, model.policy)

    def maskable_ppo(agent):
        return lambda observation, action_mask: model.predict(observation, action_masks=action_mask)[0]

    results = caric_gym.evaluate(maskable_ppo, task="viewpoint-v1", seeds=[0], baselines=[], on_masked_action="throw")
    assert results.mean_q["maskable_ppo"] > 0


@pytest.fixture
def seeds(monkeypatch):
    """Of all episodes that are begun."""
    begun, reset = [], caric_gym.ParallelEnv.reset

    def watched(env, seed=None, options=None):
        result = reset(env, seed, options)
        begun.append(env.episode_seed)
        return result

    monkeypatch.setattr(caric_gym.ParallelEnv, "reset", watched)
    return begun


def test_stable_baselines3_trains_on_no_test_scene(seeds):
    example = runpy.run_path(str(ROOT / "python" / "examples" / "sb3_ppo.py"))
    envs = make_vec_env(example["make_env"], n_envs=2, env_kwargs={"training": True})
    PPO("MlpPolicy", envs, seed=0, **SMALL_PPO).learn(1)
    envs.close()
    assert len(set(seeds)) == len(seeds) > 2
    assert min(seeds) >= 1_000_000


def test_stable_baselines3_is_stopped_once_its_seed_has_flown_a_test_scene():
    with gymnasium.make("CaricGym/solo-v2", max_steps=10) as env:
        model = PPO("MlpPolicy", env, seed=0, **SMALL_PPO)
        before = weights(model.policy)
        with pytest.raises(caric_gym.InputError, match="training=True"):
            model.learn(1)
    assert not learned(before, model.policy)


def test_the_example_runs(tmp_path, monkeypatch, seeds):
    arguments = ["--imitation", "1", "--iterations", "1", "--seeds", "0", "--out", str(tmp_path)]
    monkeypatch.setattr(sys, "argv", ["example", *arguments])
    runpy.run_path(str(ROOT / "python" / "examples" / "torchrl_mappo.py"), run_name="__main__")
    assert np.isfinite(weights_in(tmp_path / "actor.pt")).all()
    assert (tmp_path / "report.html").is_file()
    assert min(seeds) >= 1_000_000


def test_the_ppo_example_learns_and_leaves_a_policy_that_flies_the_same(tmp_path, monkeypatch, capsys):
    out = tmp_path / "ppo"
    monkeypatch.setattr(sys, "argv", ["example", "--iterations", "40", "--seeds", "0", "--out", str(out)])
    runpy.run_path(str(ROOT / "python" / "examples" / "ppo.py"), run_name="__main__")
    first, *_, last = map(int, re.findall(r"CPU minutes: Q (\d+)", capsys.readouterr().out))
    assert last > 1.5 * first
    evaluated = json.loads((out / "test" / "results.json").read_text())["missions"][0]
    assert cli("run", "--task", "solo-v2", "--policy", out / "policy.py")["q"] == evaluated["q"]


def weights_in(path):
    return np.concatenate([value.numpy().ravel() for value in torch.load(path).values() if torch.is_tensor(value)])
