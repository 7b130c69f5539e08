"""The two forms of observations, actions and infos: structured, as the simulator has them, and flat."""

import math
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from caric_gym._drone_map import DroneMap
from caric_gym._errors import InputError
from caric_gym._options import Options, snake_case
from caric_gym._spaces import Layout, space_from_json

MASK = "action_mask"
_OWN_MAP = "ownMap"
_FLAT = "$flat"
TERM_PREFIX = "reward_"

Info = dict[str, Any]
_Path = tuple[str, ...]


def _leaves(space: spaces.Space[Any], path: _Path = ()) -> Iterator[tuple[_Path, spaces.Space[Any]]]:
    if isinstance(space, spaces.Dict):
        for key, part in space.spaces.items():
            yield from _leaves(part, (*path, key))
    else:
        yield path, space


def _at(tree: Any, path: _Path) -> Any:
    for key in path:
        tree = tree[key]
    return tree


def _with_map_observations(space: Any, options: Options) -> spaces.Dict:
    parts = {key: part for key, part in space.spaces.items() if key != _OWN_MAP}
    for each in options.map_observations:
        if each.name in (*parts, MASK):
            raise InputError(f'map_observations: the name "{each.name}" is taken. Use each name once.')
        parts[each.name] = each.space
    return spaces.Dict(list(parts.items()))


def floats(numbers: Mapping[str, float]) -> dict[str, float]:
    """JSON gives an int for a float that happens to be whole."""
    return {key: float(number) for key, number in numbers.items()}


class _Packing:
    """A `Dict` of arrays as one vector of float32, in the order of Gymnasium's `flatten`."""

    def __init__(self, space: spaces.Dict, batch: tuple[int, ...]) -> None:
        self._batch = batch
        self.columns: list[tuple[_Path, slice]] = []
        start = 0
        for path, leaf in _leaves(space):
            if isinstance(leaf, spaces.Discrete):
                raise InputError(f"{'.'.join(path)} is Discrete, which has no flat form here. Give flat=False.")
            end = start + math.prod(leaf.shape or ())
            self.columns.append((path, slice(start, end)))
            start = end
        flat: Any = spaces.flatten_space(space) if space.spaces else spaces.Box(0, 0, (0,))
        self.space = spaces.Box(flat.low.astype(np.float32), flat.high.astype(np.float32))

    def packed(self, wire: Any) -> NDArray[np.float32]:
        if _FLAT in wire:
            return wire[_FLAT].reshape(*self._batch, *self.space.shape)  # type: ignore[no-any-return]
        vector = np.empty((*self._batch, *self.space.shape), np.float32)
        for path, columns in self.columns:
            vector[..., columns] = _at(wire, path).reshape(*self._batch, -1)
        return vector


class Form:
    """Turns what is on the wire into members of the spaces that a user sees, and back. `batch` leads every shape."""

    def __init__(self, description: Mapping[str, Any], options: Options, batch: tuple[int, ...] = ()) -> None:
        self._description = description
        self._batch = batch
        self.map_observations = options.map_observations
        observed = _with_map_observations(space_from_json(description["observationSpace"]), options)
        actions = space_from_json(description["actionSpace"])
        self._observed = Layout(observed, batch)
        self._wire_actions = Layout(actions, batch)
        self.flat = flat = "task" in description if options.flat is None else options.flat
        self.structured_space: spaces.Dict = (
            spaces.Dict([(key, part) for key, part in observed.spaces.items() if key != MASK]) if flat else observed
        )
        self._observations = _Packing(self.structured_space, batch) if flat else None
        # A choice has no place in a vector of floats, so an action that holds one stays a Dict.
        packs = flat and isinstance(actions, spaces.Dict) and all(isinstance(p, spaces.Box) for p in actions.values())
        self._actions = _Packing(actions, batch) if packs and isinstance(actions, spaces.Dict) else None
        self.observation_space: spaces.Space[Any] = self._observations.space if self._observations else observed
        self.action_space: spaces.Space[Any] = self._actions.space if self._actions else actions
        self._given_actions = Layout(self.action_space, batch)

    def observation(self, wire: Any) -> Any:
        if self.map_observations:
            drone_map = DroneMap(wire[_OWN_MAP])
            wire = wire | {each.name: each.of(drone_map) for each in self.map_observations}
        return self._observations.packed(wire) if self._observations else self._observed.shaped(wire)

    def mask(self, wire: Mapping[str, Any]) -> NDArray[np.int8] | None:
        """The mask of an observation from the wire, if it has one."""
        return wire[MASK].reshape(*self._batch, -1).astype(np.int8) if MASK in wire else None

    def action(self, wire: Any) -> Any:
        return self._actions.packed(wire) if self._actions else self._wire_actions.shaped(wire)

    def wire_action(self, action: Any, what: str) -> Any:
        """The wire loses shapes, so those of a batch are checked here. The simulator checks all else."""
        if self._actions and not isinstance(action, Mapping):
            vector = self._given_actions.checked(action, what)
            return {key: vector[..., columns] for (key,), columns in self._actions.columns}
        return self._wire_actions.checked(action, what) if self._batch else action

    def info(self, wire: Mapping[str, Any], observation: Mapping[str, Any]) -> Info:
        """A flat info has the same keys at every step. Its values are floats, but for the mask."""
        terms = floats(wire["terms"])
        info = {snake_case(key): float(value) if type(value) is int else value for key, value in wire.items()}
        if not self.flat:
            return info | {"terms": terms}
        del info["terms"]
        info["crashed"] = info.pop("ending") == "crash"
        flat: Info = floats(info) | {TERM_PREFIX + name: value for name, value in terms.items()}
        return flat | {MASK: self.mask(observation)} if MASK in observation else flat

    @cached_property
    def feature_names(self) -> Any:
        """See `ParallelEnv.feature_names`."""
        columns = {key: names for key, names in self._description["featureNames"].items() if key != _OWN_MAP}
        columns |= {each.name: [str(i) for i in range(each.space.shape[-1])] for each in self.map_observations}
        if not self.flat:
            return columns
        names = []
        for path, leaf in _leaves(self.structured_space):
            stem = ".".join(path)
            for index in np.ndindex((leaf.shape or ())[:-1]):
                row = f"{stem}[{','.join(map(str, index))}]" if index else stem
                names += [f"{row}.{column}" for column in _at(columns, path)]
        return names
