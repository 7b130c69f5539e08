"""The options, and the change between Python's snake_case and the simulator's camelCase."""

import os
import re
import warnings
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal, TypedDict

from caric_gym._errors import InputError

_OneScenario = str | os.PathLike[str] | Mapping[str, Any]
Scenario = _OneScenario | Sequence[_OneScenario]
"""A built-in name, the path of a scenario file, or such a file's content. Of a list, each seed takes one entry."""

DEFAULT_TASK = "team-v1"

Part = str | Mapping[str, Any]
"""A builder, mode or reward term: its name, or `{"type": name, **settings}`."""


class AgentOptions(TypedDict, total=False):
    """What a drone observes and how it acts. `evaluate` takes these too."""

    task: str | None
    flat: bool | None
    action: Part
    observation: Sequence[Part]
    reward: Part | Sequence[Part]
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

    max_steps: int | None
    max_cycles: int | None
    budget_s: float | None
    trigger: Literal["auto", "manual"] | None
    disturbances: Mapping[str, float | None] | None
    randomize: Mapping[str, Any] | None
    episodes_per_scene: int
    training: bool
    """Whether every seed stands for a training scene, as it must when a trainer passes on its own, such as 0."""
    policy: str | os.PathLike[str] | None


class EnvOptions(SharedOptions, total=False):
    """The keyword arguments of `ParallelEnv` and `VectorEnv`."""

    agents: Sequence[str | int] | None


def _camel_case(name: str) -> str:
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
        return {_camel_case(key): to_wire(item) for key, item in value.items() if item is not None}
    return [to_wire(item) for item in value] if isinstance(value, list | tuple) else value


def wire_options(scenario: Scenario | None, options: Mapping[str, Any]) -> tuple[dict[str, Any], bool]:
    """The simulator's options, and whether the client gives the flat form, which is the default of a task."""
    wire = to_wire(options)
    if scenario is None:
        wire.setdefault("task", DEFAULT_TASK)
    else:
        wire["scenario"] = scenario
    if "maxCycles" in wire:
        if "maxSteps" in wire:
            raise InputError("max_cycles is PettingZoo's name for max_steps. Give only one of them.")
        wire["maxSteps"] = wire.pop("maxCycles")
    flat = wire.pop("flat", "task" in wire)
    if not isinstance(flat, bool):
        raise InputError(f"flat must be True or False, but is {flat!r}.")
    # Most Python tools, the checkers of PettingZoo and Gymnasium among them, sample actions without the mask.
    return {"onMaskedAction": "replace", **wire}, flat


_RESET_OPTIONS = ("scenario", "budget_s", "physics", "disturbances", "randomize", "record")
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
        _camel_case(key): value if key == "scenario" else to_wire(value)
        for key, value in given.items()
        if key in _RESET_OPTIONS
    }


_SETTINGS = ("cell_m", "max_speed_mps", "timeout_s", "azimuth_deg", "elevation_deg")
_WIRE_NAMES = "|".join(_camel_case(name) for name in (*EnvOptions.__annotations__, *_SETTINGS))


def in_python_words(message: str) -> str:
    """A message of the simulator's, with the options' names as Python spells them."""
    message = re.sub(r"^count must", "num_envs must", message)
    return re.sub(rf"(?<![\w/\\])({_WIRE_NAMES})\b", lambda match: snake_case(match[0]), message)
