"""One drone's instance of a Python policy, as `evaluate` and `--policy` both run it."""

import copy
import inspect
import random
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from caric_gym._errors import InputError
from caric_gym._form import MASK, Form

Policy = Callable[[str], Callable[..., Any]]
"""Takes an agent's name, and makes that drone's function from observation to action."""

POLICY_FORM = "policy(agent) must return that drone's function from observation to action"
_FRAMES = 6


class NotAPolicyError(InputError):
    """No mission could do better."""


def _takes_mask(act: Callable[..., Any]) -> bool:
    try:
        # A PyTorch module's own signature is (*args, **kwargs).
        return MASK in inspect.signature(getattr(act, "forward", act)).parameters
    except (TypeError, ValueError):
        return False


def _torch_generator() -> Any:
    return getattr(sys.modules.get("torch"), "default_generator", None)


def _seed_generators(seed: int) -> None:
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    if generator := _torch_generator():
        generator.manual_seed(seed)


@contextmanager
def generators_kept() -> Iterator[None]:
    """Afterwards the global random generators go on as if no actor had seeded them."""
    generator = _torch_generator()
    states = random.getstate(), np.random.get_state(), generator and generator.get_state()  # noqa: NPY002
    try:
        yield
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002
        if generator:
            generator.set_state(states[2])


class Actor:
    """Seeds the global random generators, so that a policy that samples gives one flight for one mission."""

    def __init__(self, policy: Policy, agent: str, seed: int, form: Form) -> None:
        _seed_generators(seed)
        self._act = policy(agent)
        if not callable(self._act):
            raise NotAPolicyError(f"{POLICY_FORM}, but gave {type(self._act).__name__}.")
        self._takes_mask = _takes_mask(self._act)
        self._form = form
        self._what = f'The action of "{agent}"'

    def wire_action(self, shared: Any) -> Any:
        form = self._form
        # The arrays of one frame are views of one buffer, which may hold every drone's observation.
        wire = shared if form.flat and not form.map_observations else copy.deepcopy(shared)
        mask = {MASK: form.mask(wire)} if self._takes_mask else {}
        action = self._act(form.observation(wire), **mask)
        if hasattr(action, "detach"):
            action = action.detach().cpu()
        # A policy that is shared by the drones may write each action into the same array.
        return copy.deepcopy(form.wire_action(action, self._what))


def described(error: BaseException) -> str:
    """The cause and then the user's frames that led to it, since a long message is cut off."""
    own = str(Path(__file__).parent)
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not f.filename.startswith((own, "<frozen "))]
    return f"{type(error).__name__}: {error}\n{''.join(traceback.format_list(frames[-_FRAMES:]))}".rstrip()
