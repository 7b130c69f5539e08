"""One drone as a Gymnasium environment."""

from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy as np
from gymnasium.utils import EzPickle
from numpy.typing import NDArray
from typing_extensions import Unpack

from caric_gym._errors import InputError
from caric_gym._options import Scenario, SharedOptions
from caric_gym._parallel import Info, Observation, ParallelEnv


class DroneEnv(gymnasium.Env[Observation, Any], EzPickle):
    """You fly `agent`, a name or a place in the fleet. `policy`, by default `greedy`, flies the other drones."""

    metadata: dict[str, Any] = {"render_modes": ["rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario = "mixed:tiny",
        *,
        agent: str | int = 0,
        render_mode: str | None = None,
        render_options: Mapping[str, Any] | None = None,
        **options: Unpack[SharedOptions],
    ) -> None:
        EzPickle.__init__(
            self, scenario, agent=agent, render_mode=render_mode, render_options=render_options, **options
        )
        options.setdefault("policy", "greedy")
        self._env = ParallelEnv(
            scenario, agents=[agent], render_mode=render_mode, render_options=render_options, **options
        )
        self.agent = self._env.possible_agents[0]
        self.observation_space = self._env.observation_space(self.agent)
        self.action_space = self._env.action_space(self.agent)
        self.render_mode = render_mode
        self.metadata = {**self.metadata, "render_fps": self._env.metadata["render_fps"]}
        self._mask: NDArray[np.bool_] | None = None

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, Info]:
        observations, infos = self._env.reset(seed, options)
        super().reset(seed=None if seed is None else int(seed))
        return self._observe(observations), infos[self.agent]

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Info]:
        agent = self.agent
        observations, rewards, terminations, truncations, infos = self._env.step({agent: action})
        return self._observe(observations), rewards[agent], terminations[agent], truncations[agent], infos[agent]

    def action_masks(self) -> NDArray[np.bool_]:
        """The choices that are allowed now, as sb3-contrib's MaskablePPO asks for them."""
        if self._mask is None:
            raise InputError("There is a mask only with action='viewpoint', and after reset().")
        return self._mask

    def render(self) -> Any:
        """The present moment, as [height, width, 3]."""
        return self._env.render()

    def close(self) -> None:
        self._env.close()

    def _observe(self, observations: Mapping[str, Observation]) -> Observation:
        observation = observations[self.agent]
        if "action_mask" in observation:
            self._mask = observation["action_mask"].astype(np.bool_)
        return observation
