"""Seeds as Python's users give them, as the simulator's."""

import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from caric_gym._errors import InputError

# The simulator's numbers are floats, in which larger neighbors are equal.
_LARGEST = 2**53 - 1


def hashed(seed: int, *key: int) -> int:
    """64 bits that are unrelated to those of any other seed or key."""
    return int(np.random.SeedSequence(seed, spawn_key=key).generate_state(1, np.uint64)[0])


class SeedMap:
    """A seed that cannot be flown as it is stands for a training seed. With `training`, no other kind is flown."""

    def __init__(self, description: Mapping[str, Any], training: object) -> None:
        if not isinstance(training, bool | None):
            raise InputError(f"training must be True or False, but is {training!r}.")
        first, count = description["trainingSeeds"]["first"], description["trainingSeeds"]["count"]
        self._training = range(first, first + count)
        self._kept = self._training if training else range(_LARGEST + 1)

    def __call__(self, given: Any) -> int:
        try:
            seed = operator.index(given)
        except TypeError:
            # A float above 2**53 has lost its last digits already.
            seed = int(given) if isinstance(given, float) and given.is_integer() and given <= _LARGEST else -1
        if seed < 0 or isinstance(given, bool):
            raise InputError(f"seed must be a whole number of 0 or more, but is {given!r}.")
        return seed if seed in self._kept else self._training[hashed(seed) % len(self._training)]


class HeldOutGuard:
    """Stops a trainer whose seed was a held-out scene. A trainer seeds its first episode alone, and flies on unseeded.

    It refuses the step and not the reset, since a wrapper's autoreset would lose an evaluation's last step.
    """

    def __init__(self, on: bool) -> None:
        self._on = on
        self._seeded = False
        self._held_out: int | None = None
        self._steps = 0

    def seeded(self, held_out_seed: int | None) -> None:
        self._seeded, self._steps = True, 0
        self._held_out = held_out_seed if self._on else None

    def unseeded(self) -> None:
        self._seeded = False

    def restored(self) -> None:
        """A snapshot names its episode, as a seed does."""
        self._seeded = True

    def step(self) -> None:
        if self._seeded:
            self._steps += 1
        # The libraries' checkers take one step with a seed, and then reset with none.
        elif self._held_out is not None and self._steps > 1:
            raise InputError(
                f"This episode has no seed, as in training, but it follows seed {self._held_out}, whose scene is held "
                "out for evaluation. To train, make the environment with training=True, so that no seed leads to such "
                "a scene. To fly both kinds, make it with training=False."
            )
