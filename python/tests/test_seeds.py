"""Which scenes a seed leads to."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from caric_gym import DroneEnv, InputError, ParallelEnv, VectorEnv

TRAINING = range(1_000_000, 1_001_000_000)
LARGE = [2**53, 2**53 + 1, np.int64(2**62), np.uint64(2**64 - 1), 2**64, 2**64 + 1, 2**128]


def flown(env, seeds):
    return [(env.reset(seed=seed), env.episode_seed)[1] for seed in seeds]


def test_a_seed_is_flown_as_it_is_unless_it_is_too_large():
    with DroneEnv(task="solo-v1") as env, VectorEnv(task="solo-v1", num_envs=len(LARGE)) as batch:
        assert flown(env, [7, 7.0, 2**53 - 1]) == [7, 7, 2**53 - 1]
        seeds = flown(env, LARGE)
        assert len(set(seeds)) == len(LARGE)
        assert all(seed in TRAINING for seed in seeds)
        assert batch.reset(seed=LARGE).seeds.tolist() == seeds
        assert not {*batch.reset(seed=2**60).seeds} & {*batch.reset(seed=2**60 + 1).seeds}
        for seed in (-1, -(2**60), 0.5, 1e18, True, "7"):
            with pytest.raises(InputError, match="seed must be a whole number"):
                env.reset(seed=seed)


def test_in_training_no_seed_leads_to_a_test_or_validation_scene():
    usual = [0, 1, 42, 100_000, 2**32 - 1]
    with ParallelEnv(task="solo-v1", training=True) as env:
        seeds = flown(env, usual)
        assert len(set(seeds)) == len(usual)
        assert all(seed in TRAINING for seed in seeds)
        assert flown(env, usual) == flown(env, seeds) == seeds
    with pytest.raises(InputError, match="training must be True or False"):
        ParallelEnv(training="no")


def test_gymnasiums_vectors_in_training():
    ours = gymnasium.make_vec("CaricGym/solo-v2", 2, training=True)
    sync = gymnasium.make_vec("CaricGym/solo-v2", 2, vectorization_mode="sync", training=True)
    sync.reset(seed=0)
    seeds = list(sync.get_attr("episode_seed"))
    assert ours.reset(seed=[0, 1])[1]["episode_seed"].tolist() == seeds
    assert all(seed in TRAINING for seed in seeds)
    ours.close(), sync.close()


def test_batches_train_on_scenes_of_their_own():
    first, second = (gymnasium.make_vec("CaricGym/solo-v2", 2) for _ in range(2))
    resets = [first.reset(), second.reset(), first.reset(seed=0), first.reset(seed=42)]
    seeds = [seed for _, infos in resets for seed in infos["episode_seed"].tolist()]
    assert len(set(seeds)) == 8
    assert all(seed in TRAINING for seed in seeds)
    first.close(), second.close()


@pytest.mark.filterwarnings("error")
def test_a_plain_environment_flies_a_test_scene_only_on_request_and_warns_a_trainer():
    with ParallelEnv(task="solo-v2", max_steps=1) as env:
        env.reset()
        assert env.episode_seed >= 1_000_000
        env.reset(seed=0)
        env.step({"explorer_0": [0] * 6})
        with pytest.warns(UserWarning, match="training=True"):
            env.reset()


@pytest.mark.filterwarnings("error:Seed")
def test_a_trainer_is_warned_when_a_wrapper_ends_the_episode_and_a_checker_is_not():
    with gymnasium.make("CaricGym/solo-v2", max_episode_steps=2) as env:
        check_env(env.unwrapped, skip_render_check=True)
        env.reset(seed=0)
        assert [env.step(np.zeros(6, np.float32))[3] for _ in range(2)] == [False, True]
        with pytest.warns(UserWarning, match="training=True"):
            env.reset()
