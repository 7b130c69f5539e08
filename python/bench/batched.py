"""The rate of VectorEnv as a share of makeVectorEnv's own, on the same seeds and actions."""

import argparse
import json
import os
import time
from dataclasses import dataclass
from statistics import median
from typing import Any

import numpy as np
import psutil
from gymnasium.spaces import unflatten

from caric_gym import VectorEnv
from caric_gym._options import to_wire
from native import DIST, native

SEED = 0
FIRST_CANDIDATE = 2
CLIMB_AND_TURN = [0, 0, 0.1, 0.2, 0, 0]


@dataclass
class Case:
    title: str
    options: dict[str, Any]
    steps: int


VOXELS = ["odometry", "gimbal", "voxels", "neighbors"]
DECISIONS = {"scenario": "mixed:tiny", "profile": "fast", "action": "viewpoint", "skip_to_decision": True}
CASES = [
    Case("team-v2, flat", {"task": "team-v2"}, 200),
    Case("team-v1, flat", {"task": "team-v1"}, 200),
    Case("mbs, velocity, standard, default observations", {"scenario": "mbs"}, 100),
    Case("mbs, velocity, fast, voxels", {"scenario": "mbs", "profile": "fast", "observation": VOXELS}, 100),
    Case("mbs, velocity, fast, default observations", {"scenario": "mbs", "profile": "fast"}, 200),
    Case("mixed:tiny, viewpoint, fast, a step for each decision", DECISIONS, 20),
    Case("mixed:tiny, velocity, fast, default observations", {"scenario": "mixed:tiny", "profile": "fast"}, 400),
]


def odometry_of(env: VectorEnv, observations: Any) -> list[float]:
    if isinstance(observations, dict):
        return observations["odometry"].ravel().tolist()
    rows = observations.reshape(-1, observations.shape[-1])
    return [value for row in rows for value in unflatten(env.structured_observation_space, row)["odometry"].tolist()]


def fly(env: VectorEnv, steps: int, action: list[float] | None) -> dict[str, Any]:
    """As bench/support/vector-rate.ts. The CPU time is that of both processes."""
    child = psutil.Process(env._remote.process.pid)

    def cpu_s() -> float:
        return time.process_time() + sum(child.cpu_times()[:2])

    if action:
        # Any message is zero.
        held = np.zeros(env.action_space.shape, np.float32)
        held[..., : len(action)] = action
    step = env.reset(seed=SEED)
    start_s, start_cpu_s = time.perf_counter(), cpu_s()
    for _ in range(steps):
        step = env.step(held if action else FIRST_CANDIDATE * step.observations["action_mask"][..., FIRST_CANDIDATE])
    clocks = {"wallS": time.perf_counter() - start_s, "cpuS": cpu_s() - start_cpu_s}
    return clocks | {"odometry": odometry_of(env, step.observations)}


def measure(case: Case, count: int, workers: int, rounds: int) -> None:
    action = None if "action" in case.options else CLIMB_AND_TURN
    request = {
        "options": to_wire(case.options),
        "count": count,
        "workers": workers,
        "steps": case.steps,
        "action": action,
    }
    with (
        native("vector-rate", json.dumps(request)) as fly_native,
        VectorEnv(**case.options, num_envs=count, workers=workers) as env,
    ):
        # They take turns, so that a change in load meets them alike. The first round only warms the code.
        pairs = [(fly_native(SEED), fly(env, case.steps, action)) for _ in range(1 + rounds)][1:]
    if any(theirs["odometry"] != ours["odometry"] for theirs, ours in pairs):
        raise SystemExit(f"{case.title}: the two sides did not fly the same flights.")
    wall, cpu = (median(theirs[clock] / ours[clock] for theirs, ours in pairs) for clock in ("wallS", "cpuS"))
    rates = [count * case.steps / median(pair[side]["wallS"] for pair in pairs) for side in (0, 1)]
    print(
        f"{case.title}\n  native {rates[0]:.0f}, Python {rates[1]:.0f} environment steps a second: {wall:.0%}; "
        f"by CPU time {cpu:.0%}",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=5, help="timed rounds, of which the median counts")
    parser.add_argument("--envs", type=int, default=16, help="environments in the batch")
    parser.add_argument("--workers", type=int, default=0, help="worker threads on both sides")
    parser.add_argument("--case", default="", help="only the cases whose title holds this text")
    arguments = parser.parse_args()
    os.environ["CARIC_GYM_CLI"] = str(DIST / "cli" / "main.js")
    print(f"Batches of {arguments.envs} environments, with {arguments.workers} worker threads.")
    for case in CASES:
        if arguments.case in case.title:
            measure(case, arguments.envs, arguments.workers, arguments.rounds)


if __name__ == "__main__":
    main()
