"""One Python policy in `evaluate`, `run` and `eval`, and then through `ros sim` and `ros fly` in real time.

It starts a rosmaster of its own on loopback, and needs a machine that is otherwise idle.
"""

import argparse
import json
import os
import runpy
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from statistics import mean
from typing import Any

import caric_gym
from native import DIST

CLI = DIST / "cli" / "main.js"
TASK = "solo-v2"
SCENARIO = "mixed:tiny:explorers=1:photographers=0"
"""The task's, as are the physics and the LiDAR that `ros sim` is given."""
TIMEOUT_S = 600


@contextmanager
def running(*command: object, **options: Any) -> Iterator[subprocess.Popen[str]]:
    with subprocess.Popen(list(map(str, command)), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def started(*arguments: object) -> Any:
    return running("node", CLI, *arguments, "--json", stdout=subprocess.PIPE)


def result_of(process: subprocess.Popen[str]) -> Any:
    output = process.communicate(timeout=TIMEOUT_S)[0]
    if process.returncode != 0:
        raise SystemExit(f"{' '.join(process.args[2:])} exited with {process.returncode}.")
    return json.loads(output)


def command(*arguments: object) -> Any:
    with started(*arguments) as process:
        return result_of(process)


@contextmanager
def master(folder: str) -> Iterator[None]:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    os.environ.update(ROS_MASTER_URI=f"http://127.0.0.1:{address[1]}", ROS_HOSTNAME="127.0.0.1", ROS_HOME=folder)
    with running("rosmaster", "--core", "-p", address[1], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(address) == 0:
                    break
            time.sleep(0.1)
        yield


def over_ros(policy: str, seed: int, folder: str) -> tuple[float, int]:
    """Q, and the ticks that the policy missed."""
    scene = "--scenario", SCENARIO, "--seed", seed
    with (
        master(folder),
        started("ros", "sim", *scene, "--physics", "ideal", "--profile", "fast") as sim,
        started("ros", "fly", *scene, "--task", TASK, "--policy", policy) as fly,
    ):
        missed = result_of(fly)["missedTicks"]
        return result_of(sim)["q"], missed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("policy", help=f"a Python file that flies {TASK}, such as out/ppo/policy.py")
    parser.add_argument("--seeds", type=int, default=5, help="how many test seeds")
    arguments = parser.parse_args()
    os.environ.update(CARIC_GYM_CLI=str(CLI), CARIC_GYM_PYTHON=sys.executable, OMP_NUM_THREADS="1")
    seeds, flown = range(arguments.seeds), ("--task", TASK, "--policy", arguments.policy)
    own = runpy.run_path(arguments.policy)
    hosted = caric_gym.evaluate(own["policy"], task=TASK, seeds=seeds, baselines=[], **own.get("options", {}))
    direct, by_ros = [mission["q"] for mission in hosted["missions"]], []
    with tempfile.TemporaryDirectory() as folder:
        swept = command("eval", *flown, "--seeds", f"0-{seeds[-1]}", "--out", f"{folder}/eval")["missions"]
        for seed in seeds:
            run = command("run", *flown, "--seed", seed)["q"]
            q, missed = over_ros(arguments.policy, seed, folder)
            by_ros.append(q)
            print(
                f"seed {seed}: evaluate {direct[seed]:.4f}, run {run:.4f}, eval {swept[seed]['q']:.4f}; "
                f"over ROS {q:.1f}, with {missed} ticks missed",
                flush=True,
            )
    print(f"Mean Q {mean(direct):.1f}, and over ROS {mean(by_ros):.1f}: {mean(by_ros) / mean(direct):.0%}")


if __name__ == "__main__":
    main()
