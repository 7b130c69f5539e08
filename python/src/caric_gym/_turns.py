"""The multi-agent environment, with PettingZoo's turn-based (AEC) API."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import AECEnv
from pettingzoo.utils.conversions import parallel_to_aec
from typing_extensions import Self

from caric_gym._copies import Copyable
from caric_gym._errors import InputError
from caric_gym._form import TERM_PREFIX, Info
from caric_gym._options import Scenario
from caric_gym._parallel import Observation, ParallelEnv
from caric_gym._truth import Truth


def env(scenario: Scenario | None = None, **options: Any) -> AECEnv[str, Observation, Any]:
    """`parallel_env` with the same arguments, in which every agent has a turn at every step."""
    return parallel_to_aec(ParallelEnv(scenario, **options))


def _merged(earlier: Info, later: Info) -> Info:
    """One info for two steps in a row."""
    info = dict(later)
    for key, value in earlier.items():
        if key == "elapsed_s" or key.startswith(TERM_PREFIX):
            info[key] += value
        elif key == "terms":
            info[key] = {name: term + later[key][name] for name, term in value.items()}
        elif key in ("command_rejected", "action_replaced"):
            info[key] = max(value, later[key])
    return info


class DecisionEnv(AECEnv[str, Observation, Any], Copyable):
    """An agent has a turn only at its own decisions, and once more at its end. It takes `parallel_env`'s arguments.

    `last()` gives the sum of the agent's rewards since its last turn, and `info["elapsed_s"]` the time since then, by
    which a semi-Markov return is discounted. What an agent earns before its first decision comes with its second turn.
    """

    def __init__(self, scenario: Scenario | None = None, **options: Any) -> None:
        Copyable.__init__(self, scenario, **options)
        self.parallel_env = inner = ParallelEnv(scenario, **options)
        """The environment inside, for `feature_names`, `episode_seed` and the like."""
        self.metadata = {**inner.metadata, "is_parallelizable": False}
        self.render_mode = inner.render_mode
        self.possible_agents = inner.possible_agents
        self.state_space = inner.state_space
        self.agents = []
        self._turns: list[str] = []

    def observation_space(self, agent: str) -> spaces.Space[Observation]:
        return self.parallel_env.observation_space(agent)

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.parallel_env.action_space(agent)

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        """Starts an episode, and flies it to the first decision."""
        self._observations, self.infos = self.parallel_env.reset(seed, options)
        self.agents = list(self.parallel_env.agents)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self._unpaid = dict.fromkeys(self.agents, 0.0)
        self._started: set[str] = set()
        self._actions: dict[str, Any] = {}
        self._fly_to_turns()

    def step(self, action: Any) -> None:
        """Takes the action of `agent_selection`, or None if it has ended.

        Agents that decide at the same moment act together, after the last one's turn. If one of their actions is bad,
        they all have their turns again.
        """
        if not self._turns:
            raise InputError("No episode is running. Call reset() before step().")
        agent = self.agent_selection
        if self._has_ended(agent) != (action is None):
            needs = "has ended, so its action must be None" if action is not None else "needs an action, not None"
            raise InputError(f'"{agent}" {needs}.')
        self._turns.pop(0)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards[agent] = 0.0
        if action is None:
            self.agents.remove(agent)
            for table in (self.rewards, self._cumulative_rewards, self.terminations, self.truncations, self.infos):
                del table[agent]
        else:
            self._actions[agent] = action
        if self._turns:
            self.agent_selection = self._turns[0]
        elif self.agents:
            actions, self._actions = self._actions, {}
            try:
                self._fly(actions)
            except InputError:
                self._turns = list(actions)
                self.agent_selection = next(iter(actions), agent)
                raise
            self._fly_to_turns()

    def observe(self, agent: str) -> Observation:
        return self._observations[agent]

    def expert_action(self) -> Any:
        """What `expert` would do in this turn."""
        return self.parallel_env.expert_actions().get(self.agent_selection)

    def state(self) -> NDArray[np.float32]:
        return self.parallel_env.state()

    def truth(self) -> Truth:
        return self.parallel_env.truth()

    def render(self) -> Any:
        return self.parallel_env.render()

    def close(self) -> None:
        self.parallel_env.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _has_ended(self, agent: str) -> bool:
        return self.terminations[agent] or self.truncations[agent]

    def _fly_to_turns(self) -> None:
        """Agents that have ended come first, as PettingZoo has it."""
        while True:
            ended = [agent for agent in self.agents if self._has_ended(agent)]
            self._turns = ended + [agent for agent in self.agents if self.infos[agent]["needs_decision"]]
            if self._turns:
                self.agent_selection = self._turns[0]
                return
            self._fly({})

    def _fly(self, actions: Mapping[str, Any]) -> None:
        observations, rewards, terminations, truncations, infos = self.parallel_env.step(actions)
        self._observations |= observations
        self.terminations |= terminations
        self.truncations |= truncations
        self._started |= actions.keys()
        for agent, reward in rewards.items():
            self.infos[agent] = infos[agent] if agent in actions else _merged(self.infos[agent], infos[agent])
            self._unpaid[agent] += reward
            # A trainer has no action to credit with a reward that comes before the first.
            if agent in self._started or self._has_ended(agent):
                self.rewards[agent] += self._unpaid[agent]
                self._cumulative_rewards[agent] += self._unpaid[agent]
                self._unpaid[agent] = 0.0
