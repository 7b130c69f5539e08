"""`DecisionEnv` against the parallel environment that it is made from."""

import numpy as np
import pytest

from caric_gym import DecisionEnv, InputError, ParallelEnv
from helpers import CRASHING


def last_choice(info):
    return np.flatnonzero(info["action_mask"])[-1]


def parallel_turns(env, seed):
    """For each agent: the time of each decision and of its end, and all that it had earned by then."""
    _, infos = env.reset(seed=seed)
    turns, earned = {agent: [] for agent in env.agents}, dict.fromkeys(env.agents, 0.0)
    while env.agents:
        actions = {agent: last_choice(infos[agent]) for agent in env.agents if infos[agent]["needs_decision"]}
        _, rewards, *_, infos = env.step(actions)
        for agent, info in infos.items():
            earned[agent] += rewards[agent]
            if info["needs_decision"] or agent not in env.agents:
                turns[agent].append((info["time_s"], earned[agent]))
    return turns


def test_turns_are_the_decisions_with_the_rewards_between_them(flights):
    options = {"task": "viewpoint-v1", **CRASHING, "budget_s": 20, "reward": ["captured", "time"]}
    with ParallelEnv(**options) as parallel, DecisionEnv(**options) as env:
        for seed in flights.until_a_crash("viewpoint-v1"):
            expected = parallel_turns(parallel, seed)
            env.reset(seed=seed)
            turns = {agent: [] for agent in env.agents}
            for agent in env.agent_iter():
                _, reward, ended, _, info = env.last()
                assert ended or info["needs_decision"]
                turns[agent].append((info["elapsed_s"], reward, info["reward_captured"] + info["reward_time"]))
                env.step(None if ended else last_choice(info))
            for agent, own in turns.items():
                times_s, rewards, terms = np.cumsum(own, axis=0).T
                expected_times_s, expected_rewards = np.transpose(expected[agent])
                assert times_s == pytest.approx(expected_times_s)
                assert terms == pytest.approx(expected_rewards)
                assert rewards[1:] == pytest.approx(expected_rewards[1:])
                assert rewards[-1] == pytest.approx(expected_rewards[-1])


def test_after_a_bad_action_the_turns_come_again():
    with DecisionEnv(task="team-v1") as env:
        with pytest.raises(InputError, match=r"Call reset\(\)"):
            env.step(0)
        env.reset(seed=1)
        good = env.action_space("explorer_0").sample()
        with pytest.raises(InputError, match="needs an action, not None"):
            env.step(None)
        for action in ([0], good):
            env.step(action)
        with pytest.raises(InputError, match='"explorer_0" must have the shape'):
            env.step(good)
        for agent in env.possible_agents:
            assert env.agent_selection == agent
            env.step(good)
        assert env.last()[4]["time_s"] == 0.5


def test_a_turn_tells_of_a_replaced_action_however_many_steps_have_passed():
    with DecisionEnv(task="viewpoint-v1", budget_s=10, skip_to_decision=False) as env:
        env.reset(seed=1)
        was_forbidden, waits_s = dict.fromkeys(env.agents, False), []
        for agent in env.agent_iter():
            _, _, ended, _, info = env.last()
            assert info["action_replaced"] == was_forbidden[agent]
            waits_s += [info["elapsed_s"]] * was_forbidden[agent]
            choice = np.argmin(info["action_mask"])
            was_forbidden[agent] = not info["action_mask"][choice]
            env.step(None if ended else choice)
        assert max(waits_s) > 1.5 / env.metadata["render_fps"]
