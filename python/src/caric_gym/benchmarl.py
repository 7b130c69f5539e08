"""The tasks for BenchMARL, which must be installed. Its version 1.5 needs TorchRL 0.10."""

import multiprocessing
import uuid
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from benchmarl.environments.pettingzoo.common import PettingZooClass
from gymnasium import spaces
from pettingzoo.utils.wrappers.base_parallel import BaseParallelWrapper
from torchrl.envs import PettingZooWrapper

from caric_gym._copies import made_in, working_folder
from caric_gym._errors import InputError
from caric_gym._parallel import ParallelEnv
from caric_gym._seeds import hashed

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


class _OwnScenes(BaseParallelWrapper[str, Any, Any]):
    """Given one seed, environments with different keys fly different scenes."""

    def __init__(self, env: ParallelEnv, key: tuple[int, ...]) -> None:
        super().__init__(env)
        self._key = key

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> Any:
        return self.env.reset(None if seed is None else hashed(seed, *self._key), options)


def _number_of(process: Any) -> int:
    """A process's place among those that its parent has made."""
    return int(process._identity[-1]) if process._identity else 0


# How many environments each maker, with all its copies in this process, has made.
_made: Counter[uuid.UUID] = Counter()


class _EnvMaker:
    """BenchMARL makes all workers by calling one function, in this process or in one for each, and gives no rank."""

    def __init__(self, options: dict[str, Any], folder: str | None, role: int, seed: int | None, device: Any) -> None:
        self._options, self._folder, self._role, self._seed, self._device = options, folder, role, seed, device
        self._id = uuid.uuid4()
        self._home = multiprocessing.current_process().pid
        # Workers are counted from here, so that an experiment repeats whatever processes came before it.
        self._first_process = _number_of(multiprocessing.Process())

    def __call__(self) -> Any:
        process = multiprocessing.current_process()
        worker = 0 if process.pid == self._home else (_number_of(process) - self._first_process) % 2**32
        key = self._role, worker, _made[self._id]
        _made[self._id] += 1
        with made_in(self._folder):
            env = ParallelEnv(**self._options)
        return PettingZooWrapper(
            _KeepEnded(_OwnScenes(env, key)),
            group_map={"drones": env.possible_agents},
            return_state=True,
            use_mask=True,
            done_on_any=False,
            seed=self._seed,
            device=self._device,
        )


class CaricTask(PettingZooClass):  # type: ignore[misc]
    """The `task` of an `Experiment`: a task's name, and any other arguments of `parallel_env` as `config`.

    All drones are one group, `drones`. An episode goes on after a crash, and a central critic gets `state()`.
    Each worker, and the test environment, flies training scenes of its own, which the experiment's seed decides.
    """

    _folder: str | None = None
    _makers = 0

    def __init__(self, name: str, config: dict[str, Any] | None = None) -> None:
        super().__init__(name, config or {})
        self._options = {"task": name, "render_mode": "rgb_array", **self.config, "flat": True}
        self._folder = str(working_folder())
        with ParallelEnv(**self._options) as env:
            actions = env.action_space(env.possible_agents[0])
        if not isinstance(actions, spaces.Box | spaces.Discrete):
            raise InputError(f"BenchMARL takes a Box or a Discrete action, but these options give {actions}.")
        self._discrete = isinstance(actions, spaces.Discrete)

    def get_env_fun(self, num_envs: int, continuous_actions: bool, seed: int | None, device: Any) -> Callable[[], Any]:
        # Each experiment asks twice, with one seed: for its test environment, and then for its workers.
        role = self._makers % 2
        self._makers += 1
        return _EnvMaker(self._options | {"training": True}, self._folder, role, seed, device)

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
