"""Gymnasium's spaces from the simulator's, and the shapes of the flat arrays on the wire."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray

from caric_gym._errors import InputError


def _bound(box: dict[str, Any], side: str, unbounded: float) -> NDArray[Any]:
    # JSON has no infinity, and the null that stands for it becomes NaN here.
    given = np.array(box[side], np.float64)
    bound = np.where(np.isnan(given), unbounded, given)
    if box["dtype"] == "uint8":
        bound = bound.clip(0, 255)
    return np.resize(bound, box["shape"]).astype(box["dtype"])


def space_from_json(space: dict[str, Any]) -> spaces.Space[Any]:
    if space["type"] == "Dict":
        # Given as pairs, the keys keep their order, so `flatten` gives the same vector in both languages.
        return spaces.Dict([(key, space_from_json(part)) for key, part in space["spaces"].items()])
    if space["type"] == "Discrete":
        return spaces.Discrete(space["n"])
    if space["type"] == "MultiBinary":
        return spaces.MultiBinary(space["n"])
    return spaces.Box(_bound(space, "low", -np.inf), _bound(space, "high", np.inf), dtype=space["dtype"])


class Layout:
    """The shapes and types of a space's values, each with the leading axes of a batch."""

    def __init__(self, space: spaces.Space[Any], batch: tuple[int, ...] = ()) -> None:
        parts = space.spaces if isinstance(space, spaces.Dict) else None
        self._parts = None if parts is None else {key: Layout(part, batch) for key, part in parts.items()}
        self._shape = (*batch, *(space.shape or ()))
        self._dtype = space.dtype

    def shaped(self, flat: Any) -> Any:
        """A value from the wire as a member of the space."""
        if self._parts is not None:
            return {key: part.shaped(flat[key]) for key, part in self._parts.items()}
        if type(flat) is int:
            return np.int64(flat)
        return flat.reshape(self._shape).astype(self._dtype, copy=False)

    def checked(self, value: Any, what: str) -> Any:
        """A value for the wire, where its shape is lost. The simulator checks the numbers."""
        if self._parts is not None:
            if not isinstance(value, Mapping) or value.keys() != self._parts.keys():
                raise InputError(f"{what} must be a dict with {', '.join(self._parts)}.")
            return {key: part.checked(value[key], f"{what}[{key!r}]") for key, part in self._parts.items()}
        try:
            array = np.asarray(value)
        except ValueError:
            raise InputError(f"{what} must have the shape {self._shape}, but its rows differ in length.") from None
        if array.shape != self._shape:
            raise InputError(f"{what} must have the shape {self._shape}, but has {array.shape}.")
        return array
