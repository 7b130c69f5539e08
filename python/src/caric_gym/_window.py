"""The window of render_mode="human"."""

import importlib.util
import os
import time
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from caric_gym._errors import InputError

# A viewer that is further behind than this starts anew, and does not hurry to catch up.
_MOST_LAG_S = 1.0


class Window:
    """Shows frames at the mission's own pace. Once the user has closed it, it shows no more."""

    def __init__(self, frame_s: float) -> None:
        if importlib.util.find_spec("pygame") is None:
            raise InputError(
                'render_mode="human" needs pygame. Run `pip install pygame-ce`, which is the extra "window".'
            )
        self._frame_s = frame_s
        self._due_s = 0.0
        self._opened = False
        self._closed = False

    def show(self, frames: Iterable[NDArray[np.uint8]]) -> None:
        os.environ.setdefault("PYGAME_HIDE_SUPPORT_PROMPT", "1")
        import pygame

        for frame in frames:
            if self._closed:
                return
            size = frame.shape[1], frame.shape[0]
            screen = pygame.display.get_surface()
            if screen is None or screen.get_size() != size:
                pygame.display.init()
                pygame.display.set_caption("caric-gym")
                screen = pygame.display.set_mode(size)
            self._opened = True
            self._wait()
            screen.blit(pygame.image.frombuffer(frame.tobytes(), size, "RGB"), (0, 0))
            pygame.display.flip()
            if pygame.event.get(pygame.QUIT):
                self.close()

    def close(self) -> None:
        if self._opened and not self._closed:
            import pygame

            pygame.display.quit()
        self._closed = True

    def _wait(self) -> None:
        now_s = time.monotonic()
        if now_s - self._due_s > _MOST_LAG_S:
            self._due_s = now_s
        time.sleep(max(0.0, self._due_s - now_s))
        self._due_s += self._frame_s
