"""Which scenes a seed leads to."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from caric_gym import DecisionEnv, DroneEnv, InputError, ParallelEnv, VectorEnv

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


def fly(env, **reset):
    env.reset(**reset)
    while env.agents:
        env.step({agent: env.action_space(agent).sample() for agent in env.agents})
    return env.episode_seed


def test_an_unseeded_episode_is_refused_after_a_held_out_scene():
    with ParallelEnv(task="solo-v2", max_steps=2) as env:
        assert fly(env) in TRAINING
        for seed in (0, 99_999, 100_000, 199_999):
            assert fly(env, seed=seed) == seed
            for _ in range(2):
                with pytest.raises(InputError, match=f"seed {seed}, .* training=True"):
                    fly(env)
        for seed in (200_000, 1_000_000, 2**32 - 1):
            assert fly(env, seed=seed) == seed
            assert fly(env) in TRAINING


@pytest.mark.parametrize("training", [True, False])
def test_seed_once_and_then_loop(training):
    with ParallelEnv(task="solo-v2", max_steps=2, training=training) as env:
        first, second = ([fly(env, seed=42), fly(env), fly(env)] for _ in range(2))
    assert first == second
    assert [seed in TRAINING for seed in first] == [training, True, True]


def test_a_fixed_scene_has_nothing_held_out():
    with ParallelEnv("hangar", profile="fast", max_steps=2) as env:
        assert fly(env, seed=0) == 0
        assert fly(env) in TRAINING
        fly(env, seed=0, options={"scenario": "hangar:small"})
        with pytest.raises(InputError, match="training=True"):
            fly(env)


def test_a_trainer_is_stopped_when_a_wrapper_ends_the_episode_and_a_checker_is_not():
    with gymnasium.make("CaricGym/solo-v2", max_episode_steps=2) as env:
        check_env(env.unwrapped, skip_render_check=True)
        env.reset(seed=0)
        assert [env.step(np.zeros(6, np.float32))[3] for _ in range(2)] == [False, True]
        env.reset()
        with pytest.raises(InputError, match="training=True"):
            env.step(np.zeros(6, np.float32))


def test_the_flight_to_the_first_decision_is_no_step_of_a_trainer():
    with DecisionEnv("mixed:tiny", action="viewpoint", profile="fast", budget_s=10) as env:
        env.reset(seed=0)
        env.reset()
        for _ in env.agent_iter():
            *_, terminated, truncated, info = env.last()
            env.step(None if terminated or truncated else 0)
        assert info["time_s"] >= 10
        assert env.parallel_env.episode_seed in TRAINING


@pytest.mark.parametrize("mode", ["sync", "async"])
@pytest.mark.filterwarnings("ignore:.*ERROR")
def test_gymnasiums_vectors_finish_their_test_scenes_and_stop_there(mode):
    envs = gymnasium.make_vec("CaricGym/solo-v2", 2, vectorization_mode=mode, max_steps=2)
    envs.reset(seed=0)
    truncations = [envs.step(envs.action_space.sample())[3].all() for _ in range(3)]
    assert truncations == [False, True, False]
    with pytest.raises(InputError, match="training=True"):
        envs.step(envs.action_space.sample())
    envs.close(terminate=True)


def test_a_batch_finishes_all_its_test_scenes_and_stops_there():
    lengths = ["mixed:tiny:budgetS=2", "mixed:tiny:budgetS=6"]
    with VectorEnv(lengths, task="team-v2", num_envs=4) as batch:
        batch.reset(seed=[0, 1, 2, 3])
        ends = np.zeros(4)
        while not ends.all():
            ends += batch.step(batch.sample_actions()).episode_ended
        assert ends.max() > 1, "Some environments must fly on while others finish."
        for go_on in (lambda: None, batch.reset):
            go_on()
            with pytest.raises(InputError, match=r"follows seed 0, .* training=True"):
                batch.step(batch.sample_actions())


@pytest.mark.parametrize(("seed", "options"), [(0, {}), ([0], {"training": True}), ([0], {"training": False})])
def test_a_batch_flies_on_from_one_number_or_when_told(seed, options):
    with VectorEnv(task="solo-v2", num_envs=1, max_steps=2, **options) as batch:
        batch.reset(seed=seed)
        assert [batch.step(batch.sample_actions()).episode_ended[0] for _ in range(4)] == [False, True] * 2


def test_a_snapshot_of_a_test_scene_flies_on():
    with ParallelEnv(task="solo-v2", max_steps=2) as env:
        env.reset(seed=7)
        snapshot = env.snapshot()
        fly(env, seed=7)
        env.reset()
        env.restore(snapshot)
        env.step({"explorer_0": [0] * 6})
        assert env.episode_seed == 7
        with pytest.raises(InputError, match="follows seed 7"):
            fly(env)
