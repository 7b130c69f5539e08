"""The tasks for BenchMARL, which must be installed. Its version 1.5 needs TorchRL 0.10."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from benchmarl.environments.pettingzoo.common import PettingZooClass
from gymnasium import spaces
from pettingzoo.utils.wrappers.base_parallel import BaseParallelWrapper
from torchrl.envs import PettingZooWrapper

from caric_gym._errors import InputError
from caric_gym._parallel import ParallelEnv

__all__ = ["CaricTask"]

# BenchMARL wants a bound on an episode's steps. A rollout stops when its episode does, so the bound can be far off.
_MOST_STEPS = 100_000


class _KeepEnded(BaseParallelWrapper[str, Any, Any]):
    """Goes on reporting a crashed agent, with zeros. TorchRL 0.10 fails on a missing agent that had a mask."""

    def step(self, actions: dict[str, Any]) -> Any:
        observations, rewards, terminations, truncations, infos = self.env.step(actions)
        observation, info = next(iter(observations.values())), next(iter(infos.values()))
        for agent in self.possible_agents:
            if agent not in observations:
                observations[agent] = np.zeros_like(observation)
                infos[agent] = {key: 0 * value for key, value in info.items()}
                rewards[agent], terminations[agent], truncations[agent] = 0.0, True, False
        return observations, rewards, terminations, truncations, infos


def _wrapped(options: dict[str, Any], seed: int | None, device: Any) -> Any:
    env = ParallelEnv(**options)
    return PettingZooWrapper(
        _KeepEnded(env),
        group_map={"drones": env.possible_agents},
        return_state=True,
        use_mask=True,
        done_on_any=False,
        seed=seed,
        device=device,
    )


class CaricTask(PettingZooClass):  # type: ignore[misc]
    """The `task` of an `Experiment`: a task's name, and any other arguments of `parallel_env` as `config`.

    All drones are one group, `drones`. An episode goes on after a crash, and a central critic gets `state()`.
    """

    def __init__(self, name: str, config: dict[str, Any] | None = None) -> None:
        super().__init__(name, config or {})
        self._options = {"task": name, "render_mode": "rgb_array", **self.config, "flat": True}
        with ParallelEnv(**self._options) as env:
            actions = env.action_space(env.possible_agents[0])
        if not isinstance(actions, spaces.Box | spaces.Discrete):
            raise InputError(f"BenchMARL takes a Box or a Discrete action, but these options give {actions}.")
        self._discrete = isinstance(actions, spaces.Discrete)

    def get_env_fun(self, num_envs: int, continuous_actions: bool, seed: int | None, device: Any) -> Callable[[], Any]:
        return partial(_wrapped, self._options, seed, device)

    def supports_continuous_actions(self) -> bool:
        return not self._discrete

    def supports_discrete_actions(self) -> bool:
        return self._discrete

    def has_state(self) -> bool:
        return True

    def max_steps(self, env: Any) -> int:
        return int(self.config.get("max_cycles") or self.config.get("max_steps") or _MOST_STEPS)

    @staticmethod
    def env_name() -> str:
        return "caric"
