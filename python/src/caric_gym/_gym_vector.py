"""The batched client with Gymnasium's vector API."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode
from gymnasium.vector.utils import batch_space, iterate
from numpy.typing import NDArray

from caric_gym._errors import InputError
from caric_gym._form import MASK, TERM_PREFIX, Info
from caric_gym._options import Scenario
from caric_gym._spaces import Layout
from caric_gym._vector import Seeds, VectorEnv, VectorStep

_Array = NDArray[Any]


def _mapped(change: Callable[..., Any], tree: Any, *others: Any) -> Any:
    if isinstance(tree, dict):
        return {key: _mapped(change, part, *(other[key] for other in others)) for key, part in tree.items()}
    return change(tree, *others)


def _rows(array: _Array) -> _Array:
    """[environment, agent, ...] as [sub-environment, ...]."""
    return array.reshape(array.shape[0] * array.shape[1], *array.shape[2:])


def _with_presence(infos: Info, present: NDArray[np.bool_]) -> Info:
    """Gymnasium marks the sub-environments that have a key under that key with a leading underscore."""
    return infos | {f"_{key}": present.copy() for key in infos}


class _NextStepBatch(VectorEnv):
    """A mission that has just been reset sits out one step."""

    _hold_fresh = True


class GymVectorEnv(gymnasium.vector.VectorEnv[Any, Any, _Array]):
    """`VectorEnv` as a Gymnasium vector environment, in which each drone is a sub-environment.

    The argument `num_envs` counts missions, and the attribute counts drones: those of the first mission come first. A
    mission's drones end together. Until then, one that has crashed observes and earns zeros, and `infos["acted"]` is 0.
    """

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        num_envs: int,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        render_mode: None = None,
        **options: Any,
    ) -> None:
        modes = AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP
        if not any(autoreset_mode in (mode, mode.value) for mode in modes):
            raise InputError(f"autoreset_mode must be NextStep or SameStep, but is {autoreset_mode!r}.")
        if render_mode is not None:
            raise InputError("A batch draws no pictures. Give make_vec vectorization_mode='sync' to render.")
        self.metadata = {"autoreset_mode": AutoresetMode(autoreset_mode), "render_modes": []}
        self._next_step = self.metadata["autoreset_mode"] is AutoresetMode.NEXT_STEP
        self._batch = batch = (_NextStepBatch if self._next_step else VectorEnv)(scenario, num_envs=num_envs, **options)
        self.possible_agents = batch.possible_agents
        self._shape = batch.num_envs, len(batch.possible_agents)
        self.num_envs = batch.num_envs * len(batch.possible_agents)
        self.single_observation_space = batch.single_observation_space
        self.single_action_space = batch.single_action_space
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.structured_observation_space = batch.structured_observation_space
        self._actions = Layout(self.single_action_space, (self.num_envs,))

    @property
    def feature_names(self) -> Any:
        """As `ParallelEnv.feature_names`."""
        return self._batch.feature_names

    def reset(self, *, seed: Seeds = None, options: dict[str, Any] | None = None) -> tuple[Any, Info]:
        """As `VectorEnv.reset`. A list has a seed for each mission."""
        if options and "reset_mask" in options:
            raise InputError("A batch resets all its missions together, so it takes no reset_mask.")
        step = self._batch.reset(seed=seed, options=options)
        if isinstance(seed, int):
            super().reset(seed=seed)
        return _mapped(_rows, step.observations), _with_presence(self._infos(step), np.ones(self.num_envs, np.bool_))

    def step(self, actions: Any) -> tuple[Any, _Array, _Array, _Array, Info]:
        checked = self._actions.checked(actions, "actions")
        step = self._batch.step(_mapped(lambda array: array.reshape(*self._shape, *array.shape[1:]), checked))
        ended = step.episode_ended.repeat(self._shape[1])
        observations = _mapped(_rows, step.observations)
        plain = self._infos(step)
        infos = _with_presence(plain, np.ones_like(ended))
        if ended.any():
            last = _mapped(lambda *pair: self._last(step, *pair), step.observations, step.final_observations)
            if self._next_step:
                observations = last
            else:
                finals = np.full(self.num_envs, None)
                for i, observation in enumerate(iterate(self.observation_space, last)):
                    finals[i] = observation if ended[i] else None
                infos |= _with_presence({"final_obs": finals, "final_info": _with_presence(plain, ended)}, ended)
        truncations = ended & _rows(step.truncations)
        return observations, _rows(step.rewards), ended & ~truncations, truncations, infos

    def close_extras(self, **_: Any) -> None:
        self._batch.close()

    @staticmethod
    def _last(step: VectorStep, present: _Array, final: _Array) -> _Array:
        """One part of the observations, as it was before any autoreset."""
        last = present.copy()
        last[step.episode_ended] = 0
        ends_now = step.acted & step.episode_ended[:, None]
        last[ends_now] = final[ends_now]
        return _rows(last)

    def _infos(self, step: VectorStep) -> Info:
        infos = {key: getattr(step, key).repeat(self._shape[1]) for key in ("q", "time_s", "elapsed_s")}
        for key in ("acted", "needs_decision", "command_rejected", "action_replaced"):
            infos[key] = _rows(getattr(step, key)).astype(np.float64)
        infos |= {TERM_PREFIX + name: _rows(term) for name, term in step.terms.items()}
        if step.action_masks is not None:
            infos[MASK] = _rows(step.action_masks)
        if step.states.size > 0:
            infos["state"] = step.states.repeat(self._shape[1], axis=0)
        return infos
