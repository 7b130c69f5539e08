"""`GymVectorEnv` against Gymnasium's own vector of single environments."""

import gymnasium
import numpy as np
import pytest
from gymnasium.vector import AutoresetMode
from gymnasium.wrappers.vector import NormalizeObservation, RecordEpisodeStatistics

from caric_gym import GymVectorEnv, InputError, ParallelEnv, VectorEnv
from helpers import CRASHING


@pytest.mark.parametrize("mode", [AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP])
def test_it_steps_as_sync_vector_env_does(mode):
    options = {"num_envs": 3, **CRASHING, "max_cycles": 20, "training": False}
    ours = gymnasium.make_vec("CaricGym/solo-v1", **options, autoreset_mode=mode, workers=1)
    sync = {"vectorization_mode": "sync", "vector_kwargs": {"autoreset_mode": mode}}
    theirs = gymnasium.make_vec("CaricGym/solo-v1", **options, **sync)
    assert isinstance(ours, GymVectorEnv)
    assert (ours.observation_space, ours.action_space) == (theirs.observation_space, theirs.action_space)
    assert np.array_equal(ours.reset(seed=[1, 2, 3])[0], theirs.reset(seed=[1, 2, 3])[0])
    ours.action_space.seed(0)
    ends = np.zeros(2)
    for _ in range(45):
        actions = ours.action_space.sample()
        (*step, infos), (*expected, expected_infos) = ours.step(actions), theirs.step(actions)
        assert all(map(np.array_equal, step, expected))
        assert ("final_obs" in infos) == ("final_obs" in expected_infos)
        if "final_obs" in infos:
            assert all(map(np.array_equal, infos["final_obs"], expected_infos["final_obs"]))
            ended = infos["_final_info"]
            assert np.array_equal(infos["final_info"]["q"][ended], expected_infos["final_info"]["q"][ended])
        ends += np.sum(step[2:], axis=1)
    assert ends.all(), "The flights must hold both a crash and a truncation."
    ours.close(), theirs.close()


@pytest.mark.parametrize("task", ["team-v1", "viewpoint-v1"])
def test_each_drone_of_a_team_is_a_sub_environment(task, flights):
    envs = RecordEpisodeStatistics(GymVectorEnv(task=task, num_envs=1, **CRASHING))
    with ParallelEnv(task=task, **CRASHING) as single:
        agents = single.possible_agents
        for seed in flights.until_a_crash(task):
            envs.reset(seed=[seed]), single.reset(seed=seed), envs.action_space.seed(seed)
            returns = np.zeros(len(agents))
            while single.agents:
                actions = envs.action_space.sample()
                observations, _, terminations, _, infos = envs.step(actions)
                expected, rewards, *_ = single.step(dict(zip(agents, actions, strict=True)))
                returns += [rewards.get(agent, 0) for agent in agents]
                assert terminations.tolist() == [not single.agents] * len(agents)
                assert infos.get("action_mask", np.ones((1, 1))).any(axis=1).all()
                assert infos["acted"].tolist() == [agent in expected for agent in agents]
                for agent, observation in zip(agents, observations, strict=True):
                    shown = agent in (single.agents or expected)
                    assert np.array_equal(observation, expected[agent]) if shown else not observation.any()
            assert infos["episode"]["r"] == pytest.approx(returns)
    envs.close()


def test_each_drone_gets_the_infos_of_its_own_mission():
    envs = GymVectorEnv(task="viewpoint-v1", num_envs=2)
    with VectorEnv(task="viewpoint-v1", num_envs=2) as batch:
        envs.reset(seed=1), batch.reset(seed=1)
        for _ in range(100):
            actions = batch.sample_actions()
            step, infos = batch.step(actions), envs.step(actions.ravel())[4]
            if step.q[0] != step.q[1]:
                break
    for key in ("q", "time_s", "elapsed_s"):
        assert (infos[key].reshape(2, -1) == getattr(step, key)[:, None]).all()
    assert step.q[0] != step.q[1]
    envs.close()


def test_stock_wrappers_and_the_structured_form():
    envs = NormalizeObservation(GymVectorEnv(task="team-v1", num_envs=2))
    envs.reset(seed=1)
    assert envs.step(envs.action_space.sample())[0].shape == (6, *envs.single_observation_space.shape)
    envs.close()
    envs = GymVectorEnv(task="team-v1", num_envs=2, flat=False, max_cycles=1, state=True)
    envs.reset(seed=1)
    observations, *_, truncations, infos = envs.step(envs.action_space.sample())
    assert envs.observation_space.contains(observations)
    assert truncations.all()
    assert len(infos["state"]) == 6
    envs.close()
    with pytest.raises(InputError, match="autoreset_mode must be"):
        GymVectorEnv(num_envs=1, autoreset_mode=AutoresetMode.DISABLED)
    with pytest.raises(InputError, match="max_episode_steps must be"):
        GymVectorEnv(num_envs=1, max_episode_steps=0)


@pytest.mark.parametrize(
    ("mode", "flat"),
    [(AutoresetMode.NEXT_STEP, True), (AutoresetMode.SAME_STEP, True), (AutoresetMode.NEXT_STEP, False)],
)
def test_the_end_of_an_episode_shows_nothing_of_the_next(mode, flat):
    options = {"task": "viewpoint-v1", "flat": flat, "max_cycles": 2, "on_masked_action": "throw", "training": False}
    envs = GymVectorEnv(num_envs=2, state=True, autoreset_mode=mode, **options)

    def assert_shows(single, result, observations, infos):
        """The drones of the second mission."""
        for row, agent in enumerate(single.possible_agents, len(single.possible_agents)):
            observation, info = result[0][agent], result[-1][agent]
            if flat:
                assert np.array_equal(observations[row], observation)
            else:
                assert np.array_equal(observations["action_mask"][row], observation["action_mask"])
            assert np.array_equal(infos["action_mask"][row], (info if flat else observation)["action_mask"])
            assert np.array_equal(infos["state"][row], single.state())
            assert infos["needs_decision"][row] == info["needs_decision"]
            assert infos["episode_seed"][row] == single.episode_seed

    with ParallelEnv(**options) as single:
        assert_shows(single, single.reset(seed=5), *envs.reset(seed=[4, 5]))
        for _ in range(2):
            while single.agents:
                observations, *_, truncations, infos = envs.step(np.zeros(envs.num_envs, int))
                last = single.step(dict.fromkeys(single.agents, 0))
            assert truncations.all()
            if mode is AutoresetMode.SAME_STEP:
                assert_shows(single, last, infos["final_obs"], infos["final_info"])
            else:
                assert_shows(single, last, observations, infos)
                # This step only resets, so its actions need not fit the new episode's masks.
                observations, *_, infos = envs.step(np.full(envs.num_envs, envs.single_action_space.n - 1))
            assert_shows(single, single.reset(), observations, infos)
    envs.close()


@pytest.mark.parametrize(
    ("options", "steps"),
    [({"max_episode_steps": 2, "agent": 0}, 2), ({"max_episode_steps": 2, "max_cycles": 3}, 2),
     ({"max_episode_steps": 3, "max_steps": 1}, 1), ({"max_episode_steps": -1, "max_steps": 2}, 2)],
)  # fmt: skip
def test_make_vec_takes_the_arguments_of_make(options, steps):
    envs = gymnasium.make_vec("CaricGym/solo-v1", 2, **options)
    envs.reset(seed=np.int64(1))
    assert envs.np_random_seed == 1
    truncated = [envs.step(np.zeros(envs.action_space.shape))[3].all() for _ in range(steps)]
    assert truncated == [False] * (steps - 1) + [True]
    envs.close()
