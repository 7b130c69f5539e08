"""Many multi-agent environments in one child process, with one round trip for each step of them all."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray
from typing_extensions import Self, Unpack

from caric_gym._errors import InputError
from caric_gym._form import Form
from caric_gym._options import EnvOptions, Options, Scenario, present, reset_options, to_wire
from caric_gym._remote import Remote
from caric_gym._seeds import HeldOutGuard, SeedMap

Seeds = int | Sequence[int] | NDArray[np.integer[Any]] | None


@dataclass(frozen=True, slots=True, eq=False)
class VectorStep:
    """Arrays for agents are [environment, agent, ...], in the order of `possible_agents`. They belong to the caller."""

    observations: Any
    """To act on next. After an autoreset they are of the new episode. Zero for an agent that is not alive."""
    alive: NDArray[np.bool_]
    """The agents that take part in the next step."""
    needs_decision: NDArray[np.bool_]
    states: NDArray[np.float32]
    """[environment, state], to go with `observations`. Empty unless `state` is on."""
    seeds: NDArray[np.int64]
    """For each environment, the seed of the episode that `observations` belong to."""

    acted: NDArray[np.bool_]
    """The agents that took part in this step. Count only these in a loss."""
    rewards: NDArray[np.float64]
    terms: dict[str, NDArray[np.float64]]
    terminations: NDArray[np.bool_]
    truncations: NDArray[np.bool_]
    command_rejected: NDArray[np.bool_]
    action_replaced: NDArray[np.bool_]
    episode_ended: NDArray[np.bool_]
    """For each environment: whether its episode ended in this step, and it was reset."""
    q: NDArray[np.float64]
    """For each environment, at the end of this step and before any autoreset. So are `time_s` and `elapsed_s`."""
    time_s: NDArray[np.float64]
    elapsed_s: NDArray[np.float64]
    final_observations: Any
    """None unless an agent was terminated or truncated. Only the places of such agents are meaningful."""
    final_states: NDArray[np.float32] | None
    action_masks: NDArray[np.int8] | None = None
    """[environment, agent, choice], to go with `observations`. None unless the action mode has a mask."""
    final_action_masks: NDArray[np.int8] | None = None
    """To go with `final_observations`."""


class VectorEnv:
    """`num_envs` environments that step together. One whose episode ends is reset within the same step."""

    _hold_fresh: bool | None = None

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        num_envs: int,
        workers: int = 0,
        state: bool = False,
        timeout_s: float | None = None,
        **options: Unpack[EnvOptions],
    ) -> None:
        vector = to_wire({"count": num_envs, "workers": workers, "state": state, "timeout_s": timeout_s})
        given = Options(scenario, options)
        if given.reward_functions or given.map_observations:
            raise InputError(
                "A batch runs no Python function. Name an options_module with your reward or observation in "
                "TypeScript, or use parallel_env, or Gymnasium's make_vec with vectorization_mode='async'."
            )
        self._remote = remote = Remote(options=given.wire, vector=vector | to_wire({"hold_fresh": self._hold_fresh}))
        self._seed_of = SeedMap(remote.description, given.training)
        self._guard = HeldOutGuard(on=given.training is None)
        self.num_envs = int(num_envs)
        self._on_given_seed = np.zeros(self.num_envs, np.bool_)
        self.possible_agents = list(remote.possible_agents)
        self._batch = (self.num_envs, len(self.possible_agents))
        self._form = form = Form(remote.description, given, self._batch)
        if form.flat:
            remote.call("flatten")
        self.single_observation_space = form.observation_space
        """Of one agent in one environment. So is `single_action_space`."""
        self.single_action_space = form.action_space
        self.single_state_space = remote.state_space
        self.observation_space = batch_space(batch_space(form.observation_space, self._batch[1]), self.num_envs)
        self.action_space = batch_space(batch_space(form.action_space, self._batch[1]), self.num_envs)
        self.structured_observation_space = form.structured_space
        """Of one agent: what a flat observation is made from."""

    @property
    def feature_names(self) -> Any:
        """As `ParallelEnv.feature_names`."""
        return self._form.feature_names

    def reset(self, *, seed: Seeds = None, options: Mapping[str, Any] | None = None) -> VectorStep:
        """With one number, each environment draws a training seed of its own. With a list, each takes its entry.

        `options` are those of `ParallelEnv.reset` but `record`, and hold until an environment's next autoreset.
        """
        # As objects, since NumPy would make floats of a list with an int beyond int64.
        given = np.asarray(seed, object).tolist()
        if given is not None:
            given = [self._seed_of(each) for each in given] if isinstance(given, list) else self._seed_of(given)
        result = self._remote.call("reset", present({"seed": given, **reset_options(options)}))
        self._on_given_seed.fill(given is not None)
        if given is not None:
            self._guard.seeded(result.get("heldOutSeed"))
        return self._step_of(result)

    def step(self, actions: Any) -> VectorStep:
        """Takes an array of [environment, agent, ...], or a dict of them. Dead agents' places are ignored."""
        wire = self._form.wire_action(actions, "actions")
        # An evaluation steps on until the last of its scenes has ended, and only a trainer goes further.
        if not self._on_given_seed.any():
            self._guard.unseeded()
        self._guard.step()
        step = self._step_of(self._remote.call("step", wire))
        self._on_given_seed &= ~step.episode_ended
        return step

    def sample_actions(self) -> Any:
        """Random actions that keep to the masks, from streams that `reset` seeds."""
        return self._form.action(self._remote.call("sampleActions"))

    def close(self) -> None:
        self._remote.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _step_of(self, result: Mapping[str, Any]) -> VectorStep:
        batch, final = self._batch, result["final"]

        def flags(key: str) -> Any:
            return result[key].view(np.bool_).reshape(batch)

        return VectorStep(
            observations=self._form.observation(result["observations"]),
            alive=flags("alive"),
            needs_decision=flags("needsDecision"),
            states=result["states"].reshape(self.num_envs, -1),
            seeds=result["seeds"].astype(np.int64),
            acted=flags("acted"),
            rewards=result["rewards"].reshape(batch),
            terms={name: values.reshape(batch) for name, values in result["terms"].items()},
            terminations=flags("terminations"),
            truncations=flags("truncations"),
            command_rejected=flags("commandRejected"),
            action_replaced=flags("actionReplaced"),
            episode_ended=result["episodeEnded"].view(np.bool_),
            q=result["q"],
            time_s=result["timeS"],
            elapsed_s=result["elapsedS"],
            final_observations=final and self._form.observation(final["observations"]),
            final_states=final and final["states"].reshape(self.num_envs, -1),
            action_masks=self._form.mask(result["observations"]),
            final_action_masks=final and self._form.mask(final["observations"]),
        )
