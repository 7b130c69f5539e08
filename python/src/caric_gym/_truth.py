"""Ground truth as arrays, and rewards that are computed from it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from caric_gym._errors import InputError


@dataclass(frozen=True, slots=True, eq=False)
class Truth:
    """One moment of a mission, in world meters. It is for rewards, critics and loggers, and never for an actor."""

    names: tuple[str, ...]
    """All drones, agents or not, in the order of the drones' arrays and of the holders' numbers."""
    triangles: NDArray[np.float32]
    """[triangle, corner, xyz]. The ground at z = 0 is implied. Read-only, as are the next three."""
    points: NDArray[np.float32]
    """[point, xyz]. So is `normals`."""
    normals: NDArray[np.float32]
    station: NDArray[np.float64]

    q: float
    time_s: float
    time_left_s: float
    scores: NDArray[np.float32]
    """Each point's best score that the station holds. They add up to `q`."""
    holders: NDArray[np.int32]
    """The drone that each of those is from, or -1."""
    captured_scores: NDArray[np.float32]
    """The same if every living drone delivered now."""
    captured_holders: NDArray[np.int32]

    alive: NDArray[np.bool_]
    positions: NDArray[np.float64]
    """[drone, xyz]. So is `velocities`, and in the body frame `angular_velocities`."""
    velocities: NDArray[np.float64]
    angular_velocities: NDArray[np.float64]
    orientations: NDArray[np.float64]
    """[drone, xyzw]"""
    gimbals: NDArray[np.float64]
    """[drone, (pitch, yaw)] in radians. Positive looks down, and left of the body's heading."""


def scene_from_wire(wire: Mapping[str, Any]) -> dict[str, Any]:
    """The fields that all moments of an episode share."""
    shapes = {"triangles": (-1, 3, 3), "points": (-1, 3), "normals": (-1, 3), "station": (3,)}
    arrays = {key: wire[key].reshape(shape) for key, shape in shapes.items()}
    for array in arrays.values():
        array.flags.writeable = False
    return {"names": tuple(wire["names"]), **arrays}


def truth_from_wire(scene: Mapping[str, Any], wire: Mapping[str, Any]) -> Truth:
    return Truth(
        **scene,
        q=float(wire["q"]),
        time_s=float(wire["timeS"]),
        time_left_s=float(wire["timeLeftS"]),
        scores=wire["scores"],
        holders=wire["holders"],
        captured_scores=wire["capturedScores"],
        captured_holders=wire["capturedHolders"],
        alive=wire["alive"].view(np.bool_),
        positions=wire["positions"].reshape(-1, 3),
        velocities=wire["velocities"].reshape(-1, 3),
        angular_velocities=wire["angularVelocities"].reshape(-1, 3),
        orientations=wire["orientations"].reshape(-1, 4),
        gimbals=wire["gimbals"].reshape(-1, 2),
    )


RewardFunction = Callable[[Truth, Truth], ArrayLike | Mapping[str, float]]
"""From the truth before and after a step: one number for all, one for each of `names`, or a dict by name."""


def named_rewards(functions: Sequence[RewardFunction], taken: Sequence[str]) -> dict[str, RewardFunction]:
    """A term has its function's name."""
    named: dict[str, RewardFunction] = {}
    for function in functions:
        name = getattr(function, "__name__", type(function).__name__).replace("<lambda>", "python")
        if name in named or name in taken:
            raise InputError(f'reward: the name "{name}" is taken. Give each function a name of its own.')
        named[name] = function
    return named


def rewards_of(name: str, function: RewardFunction, before: Truth, after: Truth) -> dict[str, float]:
    """By drone."""
    given: Any = function(before, after)
    names = after.names
    if isinstance(given, Mapping):
        if unknown := [key for key in given if key not in names]:
            raise InputError(f"reward: {name} names {unknown[0]!r}, which is not one of {', '.join(names)}.")
        given = [given.get(drone, 0.0) for drone in names]
    try:
        values = np.broadcast_to(np.asarray(given, np.float64), len(names))
    except (TypeError, ValueError):
        values = np.array(np.nan)
    if not np.isfinite(values).all():
        raise InputError(
            f"reward: {name} must give a finite number, {len(names)} of them or a dict by name, but gave {given!r}."
        )
    return dict(zip(names, values.tolist(), strict=True))
