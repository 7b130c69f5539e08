"""The multi-agent environment, with PettingZoo's parallel API."""

import copy
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pettingzoo
from gymnasium import logger, spaces
from numpy.typing import NDArray
from typing_extensions import Self, Unpack

from caric_gym._copies import Copyable
from caric_gym._errors import InputError
from caric_gym._form import Form, Info, floats
from caric_gym._options import EnvOptions, Options, Scenario, present, reset_options, to_wire
from caric_gym._remote import Remote
from caric_gym._seeds import HeldOutGuard, SeedMap
from caric_gym._truth import Truth, named_rewards, rewards_of, scene_from_wire, truth_from_wire
from caric_gym._window import Window

Observation = Any
"""A vector in the flat form, and otherwise a dict."""

RENDER_MODES = ["human", "rgb_array", "rgb_array_list"]


def _pixels(image: Mapping[str, Any]) -> NDArray[np.uint8]:
    pixels: NDArray[np.uint8] = image["data"].reshape(image["height"], image["width"], 3)
    return pixels


class ParallelEnv(pettingzoo.ParallelEnv[str, Observation, Any], Copyable):
    """Each drone is an agent. A pickled or copied environment is a new one with the same options.

    Give a `task` or a `scenario`; with neither, the task is `team-v1`. `record` is where each episode's 3D replay goes:
    an `.html` file, a `.json.gz` recording, or a folder. `expert` names the policy that `expert_actions()` asks.
    With `training=True`, no seed leads to a test or validation scene. Unless `training` is given, an unseeded episode
    after such a scene is refused, which stops a trainer that has seen one.
    """

    metadata: dict[str, Any] = {"name": "caric_v0", "render_modes": RENDER_MODES}  # noqa: RUF012

    def __init__(
        self,
        scenario: Scenario | None = None,
        *,
        render_mode: str | None = None,
        render_options: Mapping[str, Any] | None = None,
        record: str | os.PathLike[str] | None = None,
        expert: str | os.PathLike[str] | None = None,
        **options: Unpack[EnvOptions],
    ) -> None:
        extras = {"render_mode": render_mode, "render_options": render_options, "record": record, "expert": expert}
        Copyable.__init__(self, scenario, **extras, **options)
        if render_mode not in (None, *RENDER_MODES):
            raise InputError(f"render_mode must be one of {RENDER_MODES} or None, but is {render_mode!r}.")
        self.render_mode = render_mode
        self._render_options = to_wire(render_options or {})
        frames = self._render_options if render_mode in ("human", "rgb_array_list") else None
        given = Options(scenario, options)
        self._remote = remote = Remote(options=given.wire, record=record, expert=expert, frames=frames)
        self._seed_of = SeedMap(remote.description, given.training)
        self._guard = HeldOutGuard(on=given.training is None)
        self._form = form = Form(remote.description, given)
        self._reward_functions = named_rewards(given.reward_functions, remote.description["rewardTerms"])
        self._scene: Mapping[str, Any] | None = None
        self._window = Window(remote.description["stepS"]) if render_mode == "human" else None
        self._frames: list[NDArray[np.uint8]] = []
        self._expert_actions: Mapping[str, Any] | None = None
        self._records = record is not None
        self.metadata = {**self.metadata, "render_fps": 1 / remote.description["stepS"]}
        self.possible_agents = list(remote.possible_agents)
        self.agents: list[str] = []
        self.episode_seed: int | None = None
        """Given to `reset`, it repeats the present episode."""
        # Each agent's spaces have random streams of their own.
        self.observation_spaces = {agent: copy.deepcopy(form.observation_space) for agent in self.possible_agents}
        self.action_spaces = {agent: copy.deepcopy(form.action_space) for agent in self.possible_agents}
        self.state_space = remote.state_space
        self.structured_observation_space = form.structured_space
        """What a flat observation is made from. Gymnasium's `unflatten` takes it."""

    @property
    def feature_names(self) -> Any:
        """In the flat form, a name for each number of an observation.

        In the structured form, a dict like an observation, with the names along each array's last axis.
        """
        return self._form.feature_names

    def observation_space(self, agent: str) -> spaces.Space[Observation]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Space[Any]:
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[dict[str, Observation], dict[str, Info]]:
        """Starts an episode.

        `options` can replace `scenario`, `budget_s`, `physics`, `disturbances`, `radio`, `randomize` and `record` for
        this episode alone. Any other key gets a warning. Their paths are relative to the present working folder.
        """
        changes = reset_options(options)
        if changes.keys() & {"scenario", "record"}:
            changes["folder"] = Path.cwd()
        result = self._remote.call("reset", present({"seed": None if seed is None else self._seed_of(seed), **changes}))
        self._records |= "record" in changes
        self._frames = []
        if seed is None:
            self._guard.unseeded()
        else:
            self._guard.seeded(result.get("heldOutSeed"))
        self._start(result["seed"])
        for info in result["infos"].values():
            info["terms"] |= dict.fromkeys(self._reward_functions, 0.0)
        return self._observe(result), self._infos(result)

    def step(
        self, actions: Mapping[str, Any]
    ) -> tuple[dict[str, Observation], dict[str, float], dict[str, bool], dict[str, bool], dict[str, Info]]:
        """Takes an action for each agent. One for an agent that has ended is ignored, while any agent is left."""
        if not isinstance(actions, Mapping):
            raise InputError(f"step() takes a dict with an action for each agent's name, not {type(actions).__name__}.")
        if not actions and not self.agents and self.episode_seed is not None:
            # SuperSuit's black_death learns of the end only from such a step.
            return {}, {}, {}, {}, {}
        wire = {
            agent: self._form.wire_action(action, f'The action of "{agent}"')
            for agent, action in actions.items()
            if agent in self.agents or agent not in self.possible_agents
        }
        # DecisionEnv flies to a decision with no actions, even within its reset.
        if wire:
            self._guard.step()
        result = self._remote.call("step", wire)
        self.agents = result["agents"]
        if self._reward_functions:
            self._add_rewards(result)
        rewards = floats(result["rewards"])
        return self._observe(result), rewards, result["terminations"], result["truncations"], self._infos(result)

    def expert_actions(self) -> dict[str, Any]:
        """What `expert` would do now in each agent's place, as members of the action spaces."""
        if self._expert_actions is None:
            raise InputError(
                "expert_actions() needs an environment made with expert=, such as 'reactive', and reset()."
            )
        return {agent: self._form.action(action) for agent, action in self._expert_actions.items()}

    def state(self) -> NDArray[np.float32]:
        """Ground truth for a central critic."""
        state: NDArray[np.float32] = self._remote.call("state")
        return state

    def truth(self) -> Truth:
        """The mesh, the points with their scores, and the drones' present poses. Give none of it to an actor."""
        self._scene = self._scene or scene_from_wire(self._remote.call("scene"))
        return truth_from_wire(self._scene, self._remote.call("truth"))

    def render(self) -> Any:
        """For `rgb_array`, the present moment as [height, width, 3].

        For `rgb_array_list`, the frames since the last call or reset: one for each `step_s` of the mission, however
        long the steps were. For `human`, None, since `reset` and `step` draw.
        """
        if self.render_mode == "rgb_array":
            return _pixels(self._remote.call("render", self._render_options))
        if self.render_mode == "rgb_array_list":
            frames, self._frames = self._frames, []
            return frames
        if self.render_mode is None:
            logger.warn(
                "render() gives nothing unless the environment is made with a render_mode, such as 'rgb_array'."
            )
        return None

    def snapshot(self) -> bytes:
        """All that decides what happens from here on."""
        return bytes(self._remote.call("snapshot"))

    def restore(self, snapshot: bytes) -> dict[str, Observation]:
        """Goes to a snapshot of an environment with the same options, and returns that moment's observations."""
        result = self._remote.call("restore", np.frombuffer(snapshot, np.uint8))
        self._guard.restored()
        self._start(result["seed"])
        return self._observe(result)

    def close(self) -> None:
        """Ends the simulator's process. An episode that is being recorded is written as far as it got."""
        try:
            if self._records and self._remote.usable:
                self._remote.call("saveReplay")
        finally:
            self._remote.close()
            if self._window:
                self._window.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self, seed: int) -> None:
        self.episode_seed = seed
        self._scene = None
        if self._reward_functions:
            self._truth_before = self.truth()

    def _add_rewards(self, result: Mapping[str, Any]) -> None:
        before, self._truth_before = self._truth_before, self.truth()
        for name, function in self._reward_functions.items():
            rewards = rewards_of(name, function, before, self._truth_before)
            for agent, info in result["infos"].items():
                info["terms"][name] = rewards[agent]
                result["rewards"][agent] += rewards[agent]

    def _observe(self, result: Mapping[str, Any]) -> dict[str, Observation]:
        self.agents = result["agents"]
        self._expert_actions = result.get("expertActions")
        frames = map(_pixels, result.get("frames", ()))
        if self._window:
            self._window.show(frames)
        else:
            self._frames.extend(frames)
        return {agent: self._form.observation(wire) for agent, wire in result["observations"].items()}

    def _infos(self, result: Mapping[str, Any]) -> dict[str, Info]:
        return {agent: self._form.info(info, result["observations"][agent]) for agent, info in result["infos"].items()}


parallel_env = ParallelEnv
"""The name by which PettingZoo's users and tools look for it."""
