"""The TypeScript side of a comparison, from this checkout's build."""

import json
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypedDict

DIST = Path(__file__).resolve().parents[2] / "dist"


class Round(TypedDict):
    """What one timed round of a simulator did, summed over its living agents."""

    agentSteps: int
    agentSeconds: float
    cpuS: float
    flown: str


@contextmanager
def native(script: str, argument: str) -> Iterator[Callable[[object], Any]]:
    """Starts a script of bench/support, and gives a function that has it fly one round. It stays warm in between."""
    path = DIST / "bench" / "support" / f"{script}.js"
    if not path.is_file():
        raise SystemExit(f"There is no {path}. Run `npm run build` first.")
    with subprocess.Popen(["node", path, argument], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as node:

        def fly(order: object) -> Any:
            print(order, file=node.stdin, flush=True)
            if answer := node.stdout.readline():
                return json.loads(answer)
            raise SystemExit(f"{path} failed.")

        yield fly
