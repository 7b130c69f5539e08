"""Copies of environments, which read relative paths as their originals did."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from gymnasium.utils import EzPickle

# os.chdir would move all other threads too.
_folder: ContextVar[Path | None] = ContextVar("folder", default=None)


def working_folder() -> Path:
    """Where a new simulator is looked for, and where it runs."""
    return _folder.get() or Path.cwd()


@contextmanager
def made_in(folder: str | None) -> Iterator[None]:
    """Environments made in this block work in `folder`. On a machine without it, they work in the present one."""
    token = _folder.set(Path(folder) if folder and Path(folder).is_dir() else None)
    try:
        yield
    finally:
        _folder.reset(token)


def _detached(value: Any) -> Any:
    """The caller may go on changing its dicts and lists."""
    if isinstance(value, dict):
        return {key: _detached(part) for key, part in value.items()}
    return [_detached(part) for part in value] if isinstance(value, list) else value


class Copyable(EzPickle):
    """A pickled or copied environment is a new one, made with the arguments and in the folder of the original."""

    def __init__(self, *args: object, **kwargs: object) -> None:
        super().__init__(*map(_detached, args), **_detached(kwargs))
        self._made_in = str(working_folder())

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"folder": self._made_in}

    def __setstate__(self, state: dict[str, Any]) -> None:
        with made_in(state.get("folder")):
            super().__setstate__(state)
