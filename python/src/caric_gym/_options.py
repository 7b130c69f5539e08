"""The options, and the change between Python's snake_case and the simulator's camelCase."""

import os
import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, Literal, TypedDict

Scenario = str | os.PathLike[str] | Mapping[str, Any]
"""A built-in name, the path of a scenario file, or such a file's content."""

Part = str | Mapping[str, Any]
"""A builder, mode or reward term: its name, or `{"type": name, **settings}`."""


class SharedOptions(TypedDict, total=False):
    """The options that every environment takes. The simulator checks them, and has the defaults."""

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
    max_steps: int | None
    budget_s: float | None
    trigger: Literal["auto", "manual"] | None
    physics: Literal["ideal", "gazebo"] | None
    disturbances: Mapping[str, float | None] | None
    randomize: Mapping[str, Any] | None
    episodes_per_scene: int
    policy: str | os.PathLike[str] | None


class EnvOptions(SharedOptions, total=False):
    """The keyword arguments of `ParallelEnv` and `VectorEnv`."""

    agents: Sequence[str | int] | None


def _camel_case(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)


@cache
def snake_case(name: str) -> str:
    return re.sub(r"[A-Z]", lambda match: f"_{match[0].lower()}", name)


def to_wire(value: Any) -> Any:
    """Settings with their keys in camelCase. None stands for the default."""
    if isinstance(value, Mapping):
        return {_camel_case(key): to_wire(item) for key, item in value.items() if item is not None}
    return [to_wire(item) for item in value] if isinstance(value, list | tuple) else value


def wire_options(scenario: Scenario, options: Mapping[str, Any]) -> dict[str, Any]:
    # Most Python tools, the checkers of PettingZoo and Gymnasium among them, sample actions without the mask.
    return {"scenario": scenario, "onMaskedAction": "replace", **to_wire(options)}


_SETTINGS = ("cell_m", "max_speed_mps", "timeout_s", "azimuth_deg", "elevation_deg")
_WIRE_NAMES = "|".join(_camel_case(name) for name in (*EnvOptions.__annotations__, *_SETTINGS))


def in_python_words(message: str) -> str:
    """A message of the simulator's, with the options' names as Python spells them."""
    message = re.sub(r"^count must", "num_envs must", message)
    return re.sub(rf"(?<![\w/\\])({_WIRE_NAMES})\b", lambda match: snake_case(match[0]), message)
