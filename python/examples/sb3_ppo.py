"""Trains one drone's choice of viewpoints with Stable-Baselines3, while `greedy` flies the other.

pip install ./python stable-baselines3
python python/examples/sb3_ppo.py --steps 20000
"""

import argparse

import gymnasium
import numpy as np
import torch
from gymnasium.wrappers import FlattenObservation
from stable_baselines3 import PPO
from stable_baselines3.common.env_util import make_vec_env

import caric_gym  # noqa: F401 (the import registers the environment)

TEST_SEEDS = range(10)


def make_env(training: bool) -> gymnasium.Env:
    env = gymnasium.make(
        "CaricGym/Drone-v0",
        scenario="mixed:tiny",
        training=training,  # If so, no seed of the trainer's leads to a test scene.
        profile="fast",
        action="viewpoint",
        skip_to_decision=True,
        candidate_count=8,
        observation=["candidates"],
        reward={"type": "captured", "credit": "team", "weight": 0.05},
    )
    # Stable-Baselines3 takes no Dict within a Dict.
    return FlattenObservation(env)


def mean_q(model: PPO) -> float:
    """The team's score on scenes that training never draws."""
    scores = []
    with make_env(training=False) as env:
        for seed in TEST_SEEDS:
            observation, info = env.reset(seed=seed)
            while not info["ending"]:
                observation, _, _, _, info = env.step(model.predict(observation)[0])
            scores.append(info["q"])
    return float(np.mean(scores))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--steps", type=int, default=20_000, help="decisions to train on")
    parser.add_argument("--out", default="out/sb3-ppo.zip", help="where to save the model")
    parser.add_argument("--seed", type=int, default=0, help="decides the network and the training scenes")
    arguments = parser.parse_args()

    # The network is small, and more threads would only take cores from the simulator.
    torch.set_num_threads(1)
    envs = make_vec_env(make_env, n_envs=2, env_kwargs={"training": True})
    model = PPO("MlpPolicy", envs, n_steps=256, gamma=0.9, learning_rate=1e-3, seed=arguments.seed, verbose=1)
    before = mean_q(model)
    model.learn(arguments.steps).save(arguments.out)
    envs.close()
    print(f"Mean Q on {len(TEST_SEEDS)} test scenes: {before:.1f} before training, {mean_q(model):.1f} after")


if __name__ == "__main__":
    main()
