"""Observations that Python makes from a drone's own map."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import ArrayLike, NDArray

from caric_gym._errors import InputError


class DroneMap:
    """What one drone knows of space, from its own sensors and what the radio brought. Grids are [x, y, z]."""

    def __init__(self, wire: Mapping[str, Any]) -> None:
        # Copies, since the arrays of a frame are views of one buffer that holds the other drones' maps too.
        self._words = {key: wire[key].copy() for key in ("occupied", "free", "inspected")}
        self.shape: tuple[int, int, int] = tuple(wire["shape"])
        self.origin = np.array(wire["origin"], np.float64)
        """The lowest corner of cell [0, 0, 0], in world meters."""
        self.cell_m = float(wire["cellM"])
        self.position: NDArray[np.float64] = wire["pose"][:3].copy()
        """As the drone measures it. So is `yaw_rad`."""
        self.yaw_rad = float(wire["pose"][3])

    @cached_property
    def occupied(self) -> NDArray[np.bool_]:
        """A surface was found in the cell. The ground is not mapped."""
        return self._cells("occupied")

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        """A ray crossed the cell, and it holds no surface. A cell that is neither is unknown."""
        return self._cells("free") & ~self.occupied

    @cached_property
    def inspected(self) -> NDArray[np.bool_]:
        """The occupied cells of which the drone knows of a sharp, close image."""
        return self._cells("inspected")

    def centers(self, cells: NDArray[np.bool_]) -> NDArray[np.float64]:
        """The world positions of the cells that are true in a grid, as [cell, xyz]."""
        return self.origin + self.cell_m * (np.argwhere(cells) + 0.5)

    def _cells(self, key: str) -> NDArray[np.bool_]:
        """A word holds 32 cells of a vertical column, and words are in the order [slab, y, x]."""
        nx, ny, nz = self.shape
        columns = np.ascontiguousarray(self._words[key].reshape(-1, ny, nx).T)
        return np.unpackbits(columns.view(np.uint8), axis=-1, bitorder="little")[..., :nz].view(np.bool_)


@dataclass(frozen=True)
class MapObservation:
    """One more entry of each drone's observation: `observe` makes a member of `space` from that drone's map."""

    name: str
    space: spaces.Box
    observe: Callable[[DroneMap], ArrayLike]

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and isinstance(self.space, spaces.Box) and callable(self.observe)):
            raise InputError("MapObservation takes a name, a Box, and a function of a DroneMap.")
        if not self.space.shape:
            raise InputError(f"The Box of {self.name} needs a shape, such as (1,).")

    def of(self, drone_map: DroneMap) -> NDArray[Any]:
        value = np.array(self.observe(drone_map), self.space.dtype)
        if value.shape != self.space.shape:
            raise InputError(f"{self.name} must have the shape {self.space.shape}, but has {value.shape}.")
        return value
