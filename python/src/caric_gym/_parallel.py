"""The multi-agent environment, with PettingZoo's parallel API."""

import copy
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pettingzoo
from gymnasium import logger, spaces
from gymnasium.utils import EzPickle
from numpy.typing import NDArray
from typing_extensions import Self, Unpack

from caric_gym._errors import InputError
from caric_gym._options import EnvOptions, Scenario, snake_case, to_wire, wire_options
from caric_gym._remote import Remote
from caric_gym._spaces import Layout

Observation = dict[str, Any]
Info = dict[str, Any]


def _floats(numbers: Mapping[str, float]) -> dict[str, float]:
    """JSON gives an int for a float that happens to be whole."""
    return {key: float(number) for key, number in numbers.items()}


def _infos(result: Mapping[str, Any]) -> dict[str, Info]:
    return {
        agent: {snake_case(key): float(value) if type(value) is int else value for key, value in info.items()}
        | {"terms": _floats(info["terms"])}
        for agent, info in result["infos"].items()
    }


class ParallelEnv(pettingzoo.ParallelEnv[str, Observation, Any], EzPickle):
    """Each drone is an agent. A pickled or copied environment is a new one with the same options."""

    metadata: dict[str, Any] = {"name": "caric_v0", "render_modes": ["rgb_array"]}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario,
        *,
        render_mode: str | None = None,
        render_options: Mapping[str, Any] | None = None,
        **options: Unpack[EnvOptions],
    ) -> None:
        EzPickle.__init__(self, scenario, render_mode=render_mode, render_options=render_options, **options)
        if render_mode not in (None, *self.metadata["render_modes"]):
            raise InputError(f"render_mode must be 'rgb_array' or None, but is {render_mode!r}.")
        self.render_mode = render_mode
        self._render_options = to_wire(render_options or {})
        self._remote = remote = Remote(options=wire_options(scenario, options))
        self._layout = Layout(remote.observation_space)
        self.metadata = {**self.metadata, "render_fps": 1 / remote.description["stepS"]}
        self.possible_agents = list(remote.possible_agents)
        self.agents: list[str] = []
        self.episode_seed: int | None = None
        """Given to `reset`, it repeats the present episode."""
        # Each agent's spaces have random streams of their own.
        self.observation_spaces = {agent: copy.deepcopy(remote.observation_space) for agent in self.possible_agents}
        self.action_spaces = {agent: copy.deepcopy(remote.action_space) for agent in self.possible_agents}
        self.state_space = remote.state_space

    def observation_space(self, agent: str) -> spaces.Space[Observation]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], dict[str, Info]]:
        """Starts an episode. `options` may name a built-in `scenario` for it. Any other key gets a warning."""
        given = dict(options or {})
        scenario = given.pop("scenario", None)
        # PettingZoo's own checker sends this, and must find that it does no harm.
        if given and given != {"options": 1}:
            warnings.warn(f"reset() ignores the options {sorted(given)}. It knows only 'scenario'.", stacklevel=2)
        result = self._remote.reset(seed, scenario)
        self.episode_seed = result["seed"]
        return self._observe(result), _infos(result)

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[dict[str, Observation], dict[str, float], dict[str, bool], dict[str, bool], dict[str, Info]]:
        result = self._remote.call("step", actions)
        rewards = _floats(result["rewards"])
        return self._observe(result), rewards, result["terminations"], result["truncations"], _infos(result)

    def state(self) -> NDArray[np.float32]:
        """Ground truth for a central critic."""
        state: NDArray[np.float32] = self._remote.call("state")
        return state

    def render(self) -> NDArray[np.uint8] | None:
        """The present moment, as [height, width, 3]."""
        if self.render_mode is None:
            logger.warn("render() gives nothing unless the environment is made with render_mode='rgb_array'.")
            return None
        image = self._remote.call("render", self._render_options)
        pixels: NDArray[np.uint8] = image["data"].reshape(image["height"], image["width"], 3)
        return pixels

    def snapshot(self) -> bytes:
        """All that decides what happens from here on."""
        return bytes(self._remote.call("snapshot"))

    def restore(self, snapshot: bytes) -> dict[str, Observation]:
        """Goes to a snapshot of an environment with the same options, and returns that moment's observations."""
        result = self._remote.call("restore", np.frombuffer(snapshot, np.uint8))
        self._remote.seeded = True
        self.episode_seed = result["seed"]
        return self._observe(result)

    def close(self) -> None:
        self._remote.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _observe(self, result: Mapping[str, Any]) -> dict[str, Observation]:
        self.agents = result["agents"]
        return {agent: self._layout.shaped(flat) for agent, flat in result["observations"].items()}


parallel_env = ParallelEnv
"""The name by which PettingZoo's users and tools look for it."""
