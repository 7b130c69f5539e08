"""Runs the file of `--policy FILE.py` for the simulator, which sends requests to standard input."""

import codecs
import ctypes
import importlib.util
import json
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Mapping
from io import BufferedIOBase
from pathlib import Path
from typing import Any, cast

from caric_gym._actors import POLICY_FORM, Actor, described
from caric_gym._errors import InputError
from caric_gym._form import Form
from caric_gym._frames import encode_frame, read_frame
from caric_gym._options import Options

_PR_SET_PDEATHSIG = 1


class _Host:
    """Each method answers the request of that name."""

    def __init__(self) -> None:
        self._actors: dict[int, Actor] = {}
        self._forms: dict[str, Form] = {}

    def greet(self) -> None:
        """An answer shows that this package could be imported."""

    def load(self, path: str) -> dict[str, Any]:
        """Runs the file as Python would, but not as `__main__`, and gives its options."""
        file = Path(path)
        # Windows PowerShell's `>` writes this, and Python would only complain of null bytes.
        if file.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise InputError("It is in UTF-16, which Python cannot run. Save it as UTF-8.")
        sys.argv = [path]
        sys.path.insert(0, str(file.parent))
        name = f"_policy_{file.stem}" if file.stem in sys.modules else file.stem
        spec: Any = importlib.util.spec_from_file_location(name, file)
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        self._policy: Any = getattr(module, "policy", None)
        if not callable(self._policy):
            raise InputError(f"It defines no function named policy. {POLICY_FORM}.")
        options = getattr(module, "options", {})
        if not isinstance(options, Mapping):
            raise InputError(f"options must be a dict of parallel_env's options, but is a {type(options).__name__}.")
        self._options = Options(options.get("scenario"), options, default_task=None)
        return self._options.wire

    def make(self, actor: int, agent: str, seed: int, description: Mapping[str, Any], unused: list[int]) -> None:
        for each in unused:
            self._actors.pop(each, None)
        key = json.dumps(description)
        if key not in self._forms:
            self._forms[key] = Form(description, self._options)
        self._actors[actor] = Actor(self._policy, agent, seed, self._forms[key])

    def act(self, actor: int, observation: Any) -> Any:
        return self._actors[actor].wire_action(observation)


def _end_with_parent(requests: int) -> None:
    """A policy that hangs never reads the end of its input."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    elif sys.platform != "win32":

        def wait_for_hang_up() -> None:
            watcher = select.poll()
            watcher.register(requests, select.POLLHUP)
            watcher.poll()
            os._exit(1)

        threading.Thread(target=wait_for_hang_up, daemon=True).start()


def main() -> None:
    # What the policy prints or reads must not touch the frames.
    requests, answers = cast(BufferedIOBase, os.fdopen(os.dup(0), "rb")), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    # Ctrl-C is for the command, which may still need the policy to end in good order.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _end_with_parent(requests.fileno())
    host = _Host()
    while True:
        try:
            request = read_frame(requests)
        except EOFError:
            return
        start_s = time.process_time()
        try:
            result = getattr(host, request["method"])(**request["argument"])
            answer = encode_frame({"result": result, "cpuS": time.process_time() - start_s})
        except (Exception, SystemExit) as error:
            answer = encode_frame({"error": described(error), "cpuS": time.process_time() - start_s})
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    main()
