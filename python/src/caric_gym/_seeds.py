"""Seeds as Python's users give them, as the simulator's."""

import operator
import warnings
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
        self._may_warn = training is None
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

    def check_unseeded_after(self, flown: int | None) -> None:
        """A trainer seeds its first episode alone, and has then learned from a scene that is kept for tests."""
        if self._may_warn and flown is not None and flown < self._training.start:
            self._may_warn = False
            warnings.warn(
                f"Seed {flown} was a scene for tests or validation. If a trainer gave it, make the environment with "
                "training=True. Otherwise training=False stops this warning.",
                stacklevel=3,
            )
