"""What the checks against a real ROS master share. .ci/checks/ros.sh starts the master."""

import json
import os
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]
YARD = ROOT / "examples" / "ros" / "yard" / "scenario.json"
CLI = ROOT / "dist" / "cli" / "main.js"
SCRATCH = Path(os.environ["ROS_HOME"])
# Only a broken bridge takes so long.
PATIENCE_S = 90


def until(condition: Callable[[], Any], what: str) -> Any:
    deadline = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"Gave up waiting for {what}.")
        time.sleep(0.02)
    return result


def yard_with(name: str, **changes: Any) -> str:
    path = SCRATCH / f"{name}.json"
    path.write_text(json.dumps({"version": 1, "base": str(YARD), "name": name, **changes}))
    return str(path)


class Process:
    """A program whose output goes to files. Call `stop` to be sure that it has ended."""

    def __init__(self, *command: object, env: dict[str, str] | None = None) -> None:
        folder = Path(tempfile.mkdtemp(dir=SCRATCH))
        self.out, self.err = folder / "out", folder / "err"
        with self.out.open("w") as out, self.err.open("w") as err:
            self.child = subprocess.Popen([str(part) for part in command], stdout=out, stderr=err, env=env)

    def says(self, text: str) -> None:
        def said() -> bool:
            ended = self.child.poll() is not None
            found = text in self.err.read_text()
            assert found or not ended, f"It ended without saying {text!r}:\n{self.err.read_text()}"
            return found

        until(said, repr(text))

    def result(self, code: int = 0) -> Any:
        assert self.child.wait(PATIENCE_S) == code, f"Exit code {self.child.returncode}:\n{self.err.read_text()}"
        return json.loads(self.out.read_text())

    def interrupt(self) -> None:
        self.child.send_signal(signal.SIGINT)

    def stop(self) -> None:
        self.child.kill()
        self.child.wait()


def caric_gym(*args: object) -> Process:
    """Runs without ROS_IP, so that the bridge has to choose loopback for itself."""
    env = {key: value for key, value in os.environ.items() if key != "ROS_IP"}
    return Process("node", CLI, *args, "--json", env=env)
