"""One drone as a Gymnasium environment."""

import os
from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray
from typing_extensions import Unpack

from caric_gym._copies import Copyable
from caric_gym._errors import InputError
from caric_gym._form import MASK, Info
from caric_gym._options import Scenario, SharedOptions
from caric_gym._parallel import RENDER_MODES, Observation, ParallelEnv
from caric_gym._truth import Truth


class DroneEnv(gymnasium.Env[Observation, Any], Copyable):
    """You fly `agent`, a name or a place in the fleet. `policy` flies the other drones.

    The default `policy` is `reactive` in a guided task, and otherwise `greedy`. With no `task`, the default `scenario`
    is `mixed:tiny`. The other arguments are those of `ParallelEnv`.
    """

    metadata: dict[str, Any] = {"render_modes": RENDER_MODES, "render_fps": 10}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        agent: str | int = 0,
        render_mode: str | None = None,
        render_options: Mapping[str, Any] | None = None,
        record: str | os.PathLike[str] | None = None,
        expert: str | os.PathLike[str] | None = None,
        **options: Unpack[SharedOptions],
    ) -> None:
        extras: Any = {"render_mode": render_mode, "render_options": render_options, "record": record, "expert": expert}
        Copyable.__init__(self, scenario, agent=agent, **extras, **options)
        if options.get("task") is None and options.get("options_module") is None:
            options.setdefault("policy", "greedy")
            scenario = "mixed:tiny" if scenario is None else scenario
        self._env = ParallelEnv(scenario, agents=[agent], **extras, **options)
        self.agent = self._env.possible_agents[0]
        self.observation_space = self._env.observation_space(self.agent)
        self.action_space = self._env.action_space(self.agent)
        self.structured_observation_space = self._env.structured_observation_space
        self.render_mode = render_mode
        self.metadata = {**self.metadata, "render_fps": self._env.metadata["render_fps"]}
        self._mask: NDArray[np.bool_] | None = None

    @property
    def feature_names(self) -> Any:
        """As `ParallelEnv.feature_names`."""
        return self._env.feature_names

    @property
    def episode_seed(self) -> int | None:
        """Given to `reset`, it repeats the present episode."""
        return self._env.episode_seed

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Observation, Info]:
        observations, infos = self._env.reset(seed, options)
        super().reset(seed=None if seed is None else int(seed))
        return self._observe(observations, infos), infos[self.agent]

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, Info]:
        agent = self.agent
        observations, rewards, terminations, truncations, infos = self._env.step({agent: action})
        return self._observe(observations, infos), rewards[agent], terminations[agent], truncations[agent], infos[agent]

    def action_masks(self) -> NDArray[np.bool_]:
        """The choices that are allowed now, as sb3-contrib's MaskablePPO asks for them."""
        if self._mask is None:
            raise InputError("There is a mask only with action='viewpoint', and after reset().")
        return self._mask

    def expert_action(self) -> Any:
        """What `expert` would do now, as a member of the action space."""
        actions = self._env.expert_actions()
        if self.agent not in actions:
            raise InputError("The episode has ended, so the expert has no action. Call reset().")
        return actions[self.agent]

    def truth(self) -> Truth:
        """As `ParallelEnv.truth`."""
        return self._env.truth()

    def render(self) -> Any:
        """As `ParallelEnv.render`."""
        return self._env.render()

    def close(self) -> None:
        self._env.close()

    def _observe(self, observations: Mapping[str, Observation], infos: Mapping[str, Info]) -> Observation:
        observation = observations[self.agent]
        holder = observation if isinstance(observation, dict) else infos[self.agent]
        if MASK in holder:
            self._mask = holder[MASK].astype(np.bool_)
        return observation
