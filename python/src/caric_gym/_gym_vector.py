"""The batched client with Gymnasium's vector API."""

from collections.abc import Callable
from dataclasses import replace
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


def _limited(options: dict[str, Any], max_episode_steps: object) -> dict[str, Any]:
    """As under Gymnasium's `TimeLimit`, the lower of two limits ends the episode."""
    if not isinstance(max_episode_steps, int | np.integer) or max_episode_steps < 1:
        raise InputError(f"max_episode_steps must be a whole number of 1 or more, but is {max_episode_steps!r}.")
    key = "max_steps" if options.get("max_cycles") is None else "max_cycles"
    own = options.get(key)
    is_lower = own is None or (isinstance(own, int | float | np.integer) and max_episode_steps < own)
    return {key: max_episode_steps} if is_lower else {}


def _before_autoreset(step: VectorStep, seeds: NDArray[np.int64]) -> VectorStep:
    """A step in which missions ended, with their last moment in place of the next ones' first. `seeds` are theirs."""
    ended = step.episode_ended
    ends_now = step.acted & ended[:, None]

    def last(present: _Array, final: _Array) -> _Array:
        array = present.copy()
        array[ended] = 0
        array[ends_now] = final[ends_now]
        return array

    observations = _mapped(last, step.observations, step.final_observations)
    masks = None
    if step.action_masks is not None and step.final_action_masks is not None:
        masks = last(step.action_masks, step.final_action_masks)
        # A drone that crashed earlier keeps choice 0, as in any other step.
        masks[ended[:, None] & ~step.acted, 0] = 1
        if isinstance(observations, dict):
            observations[MASK] = masks.copy()
    assert step.final_states is not None
    return replace(
        step,
        observations=observations,
        action_masks=masks,
        alive=step.alive & ~ended[:, None],
        needs_decision=step.needs_decision & ~ended[:, None],
        states=np.where(ended[:, None], step.final_states, step.states),
        seeds=np.where(ended, seeds, step.seeds),
    )


class _NextStepBatch(VectorEnv):
    """A mission that has just been reset sits out one step."""

    _hold_fresh = True


class GymVectorEnv(gymnasium.vector.VectorEnv[Any, Any, _Array]):
    """`VectorEnv` as a Gymnasium vector environment, in which each drone is a sub-environment.

    The argument `num_envs` counts missions, and the attribute counts drones: those of the first mission come first. A
    mission's drones end together. Until then, one that has crashed observes and earns zeros, and `infos["acted"]` is 0.
    `max_episode_steps` and `agent` are those of `gymnasium.make`, so that `make_vec` takes them in any mode.
    """

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        num_envs: int,
        autoreset_mode: AutoresetMode | str = AutoresetMode.NEXT_STEP,
        max_episode_steps: int | None = None,
        agent: str | int | None = None,
        render_mode: None = None,
        **options: Any,
    ) -> None:
        modes = AutoresetMode.NEXT_STEP, AutoresetMode.SAME_STEP
        if not any(autoreset_mode in (mode, mode.value) for mode in modes):
            raise InputError(f"autoreset_mode must be NextStep or SameStep, but is {autoreset_mode!r}.")
        if render_mode is not None:
            raise InputError("A batch draws no pictures. Give make_vec vectorization_mode='sync' to render.")
        # To Gymnasium, -1 is no limit.
        if max_episode_steps not in (None, -1):
            options |= _limited(options, max_episode_steps)
        if agent is not None:
            if options.get("agents") is not None:
                raise InputError("Give either agent or agents.")
            options["agents"] = [agent]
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
        self._seeds = np.zeros(batch.num_envs, np.int64)

    @property
    def feature_names(self) -> Any:
        """As `ParallelEnv.feature_names`."""
        return self._batch.feature_names

    def reset(self, *, seed: Seeds = None, options: dict[str, Any] | None = None) -> tuple[Any, Info]:
        """As `VectorEnv.reset`. A list has a seed for each mission."""
        if options and "reset_mask" in options:
            raise InputError("A batch resets all its missions together, so it takes no reset_mask.")
        step = self._batch.reset(seed=seed, options=options)
        if isinstance(seed, int | np.integer):
            super().reset(seed=int(seed))
        self._seeds = step.seeds
        return _mapped(_rows, step.observations), _with_presence(self._infos(step), np.ones(self.num_envs, np.bool_))

    def step(self, actions: Any) -> tuple[Any, _Array, _Array, _Array, Info]:
        checked = self._actions.checked(actions, "actions")
        step = self._batch.step(_mapped(lambda array: array.reshape(*self._shape, *array.shape[1:]), checked))
        ended = step.episode_ended.repeat(self._shape[1])
        last = _before_autoreset(step, self._seeds) if ended.any() else step
        self._seeds = step.seeds
        shown = last if self._next_step else step
        infos = _with_presence(self._infos(shown), np.ones_like(ended))
        if shown is not last:
            finals = np.full(self.num_envs, None)
            for i, observation in enumerate(iterate(self.observation_space, _mapped(_rows, last.observations))):
                finals[i] = observation if ended[i] else None
            final_info = _with_presence(self._infos(last), ended)
            infos |= _with_presence({"final_obs": finals, "final_info": final_info}, ended)
        truncations = ended & _rows(step.truncations)
        return _mapped(_rows, shown.observations), _rows(step.rewards), ended & ~truncations, truncations, infos

    def close_extras(self, **_: Any) -> None:
        self._batch.close()

    def _infos(self, step: VectorStep) -> Info:
        infos = {key: getattr(step, key).repeat(self._shape[1]) for key in ("q", "time_s", "elapsed_s")}
        infos["episode_seed"] = step.seeds.repeat(self._shape[1])
        for key in ("acted", "needs_decision", "command_rejected", "action_replaced"):
            infos[key] = _rows(getattr(step, key)).astype(np.float64)
        infos |= {TERM_PREFIX + name: _rows(term) for name, term in step.terms.items()}
        if step.action_masks is not None:
            infos[MASK] = _rows(step.action_masks)
        if step.states.size > 0:
            infos["state"] = step.states.repeat(self._shape[1], axis=0)
        return infos
