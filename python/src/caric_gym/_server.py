"""The child process, from its start to its end."""

import contextlib
import os
import re
import subprocess
import sys
import threading
import weakref
from collections import deque
from io import BufferedIOBase
from typing import Any, cast

from caric_gym._copies import working_folder
from caric_gym._errors import InputError, ServerError, VersionError
from caric_gym._frames import PROTOCOL_VERSION, encode_frame, read_frame
from caric_gym._locate import NODE_NEEDED, cli_command, cli_environment
from caric_gym._options import in_python_words

_GREETING = re.compile(rb"caric-gym serve (\d+)\n")
_LAST_LINES = 20
_EXIT_WAIT_S = 2.0
_PIPE_BYTES = 2**20


def _relay(descriptor: int, last_lines: deque[str]) -> None:
    """Passes on what the child prints, to a notebook too, and keeps the end of it for an exception."""
    with os.fdopen(descriptor, encoding="utf-8", errors="replace") as stream:
        for line in stream:
            last_lines.append(line)
            # The child would block on a full pipe if this thread ended.
            with contextlib.suppress(OSError, ValueError):
                print(line, end="", file=sys.stderr)


def _widen(pipe: BufferedIOBase) -> None:
    """A batch that fits the pipe crosses it in one turn of each process, and not in one for each 64 KiB."""
    if sys.platform == "linux":
        import fcntl

        # The system may allow less.
        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)


def _stop(process: subprocess.Popen[bytes], owner_pid: int) -> None:
    """The server has nothing to save, and may be in mid-step, so it is killed. A fork leaves it to its owner."""
    if os.getpid() != owner_pid:
        return
    process.kill()
    # Leaving the block closes the pipes and reaps the child.
    with contextlib.suppress(OSError), process:
        pass
    process.wait()


class Server:
    """One `caric-gym serve`. It ends at `close()`, at garbage collection, or with this process."""

    def __init__(self) -> None:
        self._command = [*cli_command(), "serve"]
        self._owner_pid = os.getpid()
        self._lock = threading.Lock()
        self._closed_because = "close() was called."
        self._last_lines: deque[str] = deque(maxlen=_LAST_LINES)
        errors_out, errors_in = os.pipe()
        self._relay = threading.Thread(target=_relay, args=(errors_out, self._last_lines), daemon=True)
        self._relay.start()
        try:
            # In a group of its own, it survives a Ctrl-C that the program catches.
            self.process = subprocess.Popen(
                self._command,
                cwd=working_folder(),
                env=cli_environment(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=errors_in,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise ServerError(f"{self._command[0]} could not be started: {error}") from error
        finally:
            os.close(errors_in)
        self._requests = cast(BufferedIOBase, self.process.stdin)
        self._answers = cast(BufferedIOBase, self.process.stdout)
        _widen(self._answers)
        self._finalizer = weakref.finalize(self, _stop, self.process, self._owner_pid)
        try:
            self._check_greeting()
        except BaseException:
            self.close()
            raise

    def call(self, method: str, argument: object = None) -> Any:
        """Sends one request and waits for its answer."""
        if os.getpid() != self._owner_pid:
            raise ServerError("This environment was made before a fork. Make one in each process.")
        request = encode_frame({"method": method, "argument": argument})
        with self._lock:
            answer = self._exchange(request)
        if error := answer.get("error"):
            if error["kind"] == "input":
                raise InputError(in_python_words(error["message"]))
            raise ServerError(f"The simulator failed in {method}(): {error['message']}")
        return answer["result"]

    @property
    def usable(self) -> bool:
        """Whether the child runs, and belongs to this process."""
        return self._finalizer.alive and os.getpid() == self._owner_pid

    def close(self) -> None:
        self._finalizer()

    def _exchange(self, request: bytes) -> Any:
        if not self._finalizer.alive:
            raise ServerError(f"This environment is closed: {self._closed_because}")
        try:
            self._requests.write(request)
            self._requests.flush()
            return read_frame(self._answers)
        except BaseException as error:
            # Windows reports a broken pipe as a plain OSError. A TimeoutError is a signal handler's.
            died = isinstance(error, EOFError | OSError) and not isinstance(error, TimeoutError)
            # After an interruption, the answer that is still on its way would be taken for the next call's.
            self._closed_because = self._obituary() if died else "a call was interrupted. Make a new one."
            self.close()
            if died:
                raise ServerError(self._closed_because) from None
            raise

    def _check_greeting(self) -> None:
        line = self._answers.readline(200)
        script = self._command[1]
        if not line:
            raise ServerError(f"{script} did not start. It needs {NODE_NEEDED}, and `npm ci`. {self._obituary()}")
        greeting = _GREETING.fullmatch(line)
        if not greeting:
            raise ServerError(f"{script} is not caric-gym, or something else prints to its output: {line!r}")
        version = int(greeting[1])
        if version != PROTOCOL_VERSION:
            older = "Python" if version > PROTOCOL_VERSION else "npm"
            raise VersionError(
                f"{script} speaks protocol {version}, but this client speaks {PROTOCOL_VERSION}. "
                f"Upgrade the {older} package caric-gym."
            )

    def _obituary(self) -> str:
        try:
            code = self.process.wait(_EXIT_WAIT_S)
        except subprocess.TimeoutExpired:
            return "The simulator's process closed its pipes."
        self._relay.join(_EXIT_WAIT_S)
        how = f"was killed by signal {-code}" if code < 0 else f"exited with code {code}"
        words = "".join(self._last_lines).strip()
        return f"The simulator's process {how}." + (f" It last printed:\n{words}" if words else "")
