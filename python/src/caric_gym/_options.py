"""The options, and the change between Python's snake_case and the simulator's camelCase."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal, TypedDict

from caric_gym._drone_map import MapObservation
from caric_gym._errors import InputError
from caric_gym._truth import RewardFunction

_OneScenario = str | os.PathLike[str] | Mapping[str, Any]
Scenario = _OneScenario | Sequence[_OneScenario]
"""A built-in name, the path of a scenario file, or such a file's content. Of a list, each seed takes one entry."""

DEFAULT_TASK = "team-v1"

Part = str | Mapping[str, Any]
"""A builder, mode or reward term: its name, or `{"type": name, **settings}`."""


class AgentOptions(TypedDict, total=False):
    """What a drone observes and how it acts. `evaluate` takes these too."""

    options_module: str | os.PathLike[str] | None
    """A TypeScript or JavaScript module whose default export has the options that are not given here."""
    flat: bool | None
    action: Part
    observation: Sequence[Part]
    map_observations: Sequence[MapObservation]
    reward: Part | RewardFunction | Sequence[Part | RewardFunction]
    profile: Literal["full", "standard", "fast"]
    step_s: float
    skip_to_decision: bool
    message_width: int
    neighbor_slots: int
    candidate_count: int
    on_masked_action: Literal["replace", "throw"]
    physics: Literal["ideal", "gazebo"] | None


class SharedOptions(AgentOptions, total=False):
    """The options that every environment takes. The simulator checks them, and has the defaults."""

    task: str | None
    max_steps: int | None
    max_cycles: int | None
    budget_s: float | None
    trigger: Literal["auto", "manual"] | None
    disturbances: Mapping[str, float | None] | None
    radio: Mapping[str, Any] | None
    randomize: Mapping[str, Any] | None
    episodes_per_scene: int
    training: bool
    """If true, every seed stands for a training scene. If false, an unseeded episode may follow a held-out one."""
    policy: str | os.PathLike[str] | None


class EnvOptions(SharedOptions, total=False):
    """The keyword arguments of `ParallelEnv` and `VectorEnv`."""

    agents: Sequence[str | int] | None


def camel_case(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)


@cache
def snake_case(name: str) -> str:
    return re.sub(r"[A-Z]", lambda match: f"_{match[0].lower()}", name)


def present(fields: Mapping[str, Any]) -> dict[str, Any]:
    """A request leaves out what is None."""
    return {key: value for key, value in fields.items() if value is not None}


def to_wire(value: Any) -> Any:
    """Settings with their keys in camelCase. None stands for the default."""
    if isinstance(value, Mapping):
        return {camel_case(key): to_wire(item) for key, item in value.items() if item is not None}
    return [to_wire(item) for item in value] if isinstance(value, list | tuple) else value


class Options:
    """A user's options, parted into the simulator's, which are `wire`, and those that the client carries out."""

    def __init__(
        self, scenario: Scenario | None, options: Mapping[str, Any], default_task: str | None = DEFAULT_TASK
    ) -> None:
        given = present(options)
        self.flat: bool | None = given.pop("flat", None)
        """None leaves it to whether there is a task."""
        if not isinstance(self.flat, bool | None):
            raise InputError(f"flat must be True or False, but is {self.flat!r}.")
        self.training: object = given.pop("training", None)
        self.map_observations: Sequence[MapObservation] = given.pop("map_observations", ())
        if not isinstance(self.map_observations, list | tuple) or not all(
            isinstance(each, MapObservation) for each in self.map_observations
        ):
            raise InputError(f"map_observations must be a list of MapObservation, but is {self.map_observations!r}.")
        terms = given["reward"] if isinstance(given.get("reward"), list | tuple) else [given.get("reward")]
        self.reward_functions: list[RewardFunction] = [term for term in terms if callable(term)]
        if self.reward_functions:
            given["reward"] = [term for term in terms if not callable(term)]

        wire = to_wire(given)
        if scenario is not None:
            wire["scenario"] = scenario
        elif default_task and "optionsModule" not in wire:
            wire.setdefault("task", default_task)
        if "maxCycles" in wire:
            if "maxSteps" in wire:
                raise InputError("max_cycles is PettingZoo's name for max_steps. Give only one of them.")
            wire["maxSteps"] = wire.pop("maxCycles")
        if self.map_observations:
            wire["ownMap"] = True
        # Most Python tools, the checkers of PettingZoo and Gymnasium among them, sample actions without the mask.
        self.wire: dict[str, Any] = {"onMaskedAction": "replace", **wire}


_RESET_OPTIONS = ("scenario", "budget_s", "physics", "disturbances", "radio", "randomize", "record")
# PettingZoo's checker sends the first, and Minari's collector passes on the second.
_FOREIGN_OPTIONS = ("options", "minari_autoseed")


def reset_options(options: Mapping[str, Any] | None) -> dict[str, Any]:
    """The options of `reset` for the simulator. Wrappers pass on options of their own, so others only get a warning."""
    if not isinstance(options, Mapping | None):
        raise InputError(f"The options of reset() must be a dict, but are {options!r}.")
    given = present(options or {})
    if unknown := [key for key in given if key not in (*_RESET_OPTIONS, *_FOREIGN_OPTIONS)]:
        warnings.warn(f"reset() ignores the options {unknown}. It knows {', '.join(_RESET_OPTIONS)}.", stacklevel=3)
    # The keys of a scenario file's content stay as they are.
    return {
        camel_case(key): value if key == "scenario" else to_wire(value)
        for key, value in given.items()
        if key in _RESET_OPTIONS
    }


_SETTINGS = ("cell_m", "max_speed_mps", "timeout_s", "range_m", "azimuth_deg", "elevation_deg")
_WIRE_NAMES = "|".join(camel_case(name) for name in (*EnvOptions.__annotations__, *_SETTINGS))


def in_python_words(message: str) -> str:
    """A message of the simulator's, with the options' names as Python spells them."""
    message = re.sub(r"^count must", "num_envs must", message)
    return re.sub(rf"(?<![\w/\\])({_WIRE_NAMES})\b", lambda match: snake_case(match[0]), message)
