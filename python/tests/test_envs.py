import pickle

import numpy as np
import pytest
from pettingzoo.utils import parallel_to_aec

from caric_gym import DroneEnv, InputError, ParallelEnv, VectorEnv

CLIMB = [0, 0, 0.5, 0, 0, 0]


@pytest.fixture
def env():
    with ParallelEnv("mixed:tiny", profile="fast") as env:
        yield env


def fly(env, action, steps=10):
    for _ in range(steps):
        observations, *_ = env.step(dict.fromkeys(env.agents, action))
    return observations[env.agents[0]]["odometry"].tolist()


def test_bad_calls_raise_and_change_nothing(env):
    with pytest.raises(InputError, match=r"Call reset\(\)"):
        env.step({})
    env.reset(seed=np.int64(1))
    expected = fly(env, CLIMB)
    env.reset(seed=1)
    agent = env.agents[0]
    for action, message in [
        (np.zeros(5), f'"{agent}" must be a list of 6 numbers'),
        (np.full(6, np.nan, np.float32), f'"{agent}" must hold finite numbers'),
        ([float("inf")] * 6, "finite numbers"),
        (object(), "plain data"),
        ("up", "must be a list of 6 numbers"),
    ]:
        with pytest.raises(InputError, match=message):
            fly(env, action)
    with pytest.raises(InputError, match='"nobody" is not an agent'):
        env.step({"nobody": CLIMB})
    with pytest.raises(InputError, match="seed must be a whole number"):
        env.reset(seed=-1)
    assert fly(env, CLIMB) == expected


def test_actions_may_be_any_kind_of_array(env):
    flights = []
    strided = np.repeat(np.float32(CLIMB), 2)[::2]
    for action in [CLIMB, tuple(CLIMB), strided, np.array(CLIMB), np.float16(CLIMB), np.array(CLIMB, ">f4")]:
        env.reset(seed=1)
        flights.append(fly(env, action))
    assert all(flight == flights[0] for flight in flights)
    assert flights[0][5] > 0


def test_a_command_may_hold_arrays():
    with ParallelEnv("mixed:tiny", action="command") as env:
        env.reset(seed=1)
        assert fly(env, {"flight": {"velocity": np.array([0, 0, 1]), "yawRad": np.float32(0)}})[5] > 0


def test_results_belong_to_the_caller(env):
    observations, infos = env.reset(seed=1)
    odometry = observations[env.agents[0]]["odometry"]
    before = odometry.copy()
    fly(env, CLIMB)
    assert (odometry == before).all()
    assert odometry.flags.writeable
    assert all(type(info["q"]) is float and info["needs_decision"] is True for info in infos.values())


def test_a_snapshot_goes_on_alike_in_a_pickled_copy(env):
    env.reset(seed=1)
    fly(env, CLIMB)
    with pickle.loads(pickle.dumps(env)) as other:
        assert list(other.restore(env.snapshot())) == other.agents == env.agents
        assert fly(other, CLIMB) == fly(env, CLIMB)
        with pytest.raises(InputError, match="snapshot"):
            other.restore(b"something else")


def test_unseeded_environments_differ_and_seeded_ones_go_on_alike(env):
    with ParallelEnv("mixed:tiny") as other:
        env.reset(), other.reset()
        assert env.episode_seed != other.episode_seed
        assert min(env.episode_seed, other.episode_seed) >= 1_000_000
        env.reset(seed=2), other.reset(seed=2), env.reset(), other.reset()
        assert env.episode_seed == other.episode_seed != 2


def test_it_converts_to_the_turn_based_api(env):
    turns = parallel_to_aec(env)
    turns.reset(seed=1)
    for _ in turns.agent_iter(2 * len(env.possible_agents)):
        turns.step(CLIMB)
    assert turns.last()[4]["time_s"] == 0.2


def test_a_masked_choice_is_replaced_or_refused():
    with DroneEnv(action="viewpoint") as env:
        env.reset(seed=1)
        forbidden = np.argmin(env.action_masks())
        assert env.step(forbidden)[4]["action_replaced"] is True
    with DroneEnv(action="viewpoint", on_masked_action="throw") as env:
        env.reset(seed=1)
        with pytest.raises(InputError, match=r"action_mask forbids.*on_masked_action"):
            env.step(forbidden)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenario": "mbz"}, "mbs"),
        ({"step_s": 0.15}, "step_s must be 0.1 or a multiple"),
        ({"stepp": 1}, 'unknown field "stepp".*max_steps'),
        ({"policy": "gredy"}, "greedy"),
        ({"agent": 7}, "place in the fleet: must be less than 2"),
        ({"render_mode": "ansi"}, "rgb_array"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        DroneEnv(**options)


def test_an_empty_batch():
    with pytest.raises(InputError, match="num_envs must be a whole number of 1 or more"):
        VectorEnv("mixed:tiny", num_envs=0)


def test_a_batch_that_could_never_be_made():
    with pytest.raises(InputError, match="num_envs must be at most"):
        VectorEnv("mixed:tiny", num_envs=10**9)


def test_a_batch_is_checked_before_any_environment_steps():
    with VectorEnv("mixed:tiny", num_envs=3, action="viewpoint") as env:
        assert env.reset(seed=np.array([4, 5, 6])).seeds.tolist() == [4, 5, 6]
        for actions, message in [
            (np.zeros((2, 3), int), r"shape \(3, 2\), but has \(2, 3\)"),
            ([[0, 0], [0], [0, 0]], "rows differ"),
            (np.full((3, 2), 2**32), "environment 0 must be a whole number"),
            (np.full((3, 2), 0.5), "environment 0 must be a whole number"),
        ]:
            with pytest.raises(InputError, match=message):
                env.step(actions)
        assert env.step(np.zeros((3, 2), int)).time_s.tolist() == [0.1] * 3


def test_a_policy_that_prints_flies_on_worker_threads(tmp_path, capsys):
    policy = tmp_path / "my policy é%#.mjs"
    policy.write_text("export default { drone: () => (console.log('made a drone'), { act: () => ({}) }) };")
    with VectorEnv("mixed:tiny", num_envs=2, workers=2, agents=[1], policy=policy) as env:
        env.reset(seed=1)
        printed = ""
        for _ in range(500):
            assert env.step(np.zeros((2, 1, 6))).acted.all()
            printed += capsys.readouterr().err
            if printed.count("made a drone") == 2:
                return
    pytest.fail(f"The policy's output did not reach standard error: {printed!r}")


def test_reset_takes_a_scenario_and_warns_of_other_options() -> None:
    env = ParallelEnv("crane:tiny")
    try:
        own, _ = env.reset(seed=1)
        other, _ = env.reset(seed=1, options={"scenario": "sail:tiny"})
        assert not np.array_equal(own["explorer_0"]["odometry"], other["explorer_0"]["odometry"])
        with pytest.warns(UserWarning, match=r"ignores the options \['budget'\].*budget_s"):
            env.reset(options={"budget": 3})
    finally:
        env.close()
