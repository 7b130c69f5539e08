"""Simulated drone-seconds for each second of one core: caric-gym beside PyFlyt. It needs `pip install PyFlyt`."""

import argparse
import math
import os
import time
from importlib.metadata import version
from statistics import median
from typing import Any

import numpy as np
from PyFlyt.pz_envs.quadx_envs.ma_quadx_hover_env import MAQuadXHoverEnv

from native import native

TARGET = 10
DRONES = 5
STEP_HZ = 10
PYFLYT_FLIGHT_S = 20
PROFILES = ("standard", "fast")

# PyFlyt's flight mode, and an action that keeps its drones in the air. Mode 6 takes velocities, as we do. Mode 0, its
# default, takes body rates and thrust, and runs the fewest controllers.
PYFLYT_MODES = {"velocity actions": (6, [0.5, 0, 0.2, 0]), "rate and thrust actions": (0, [0, 0, 0, 0.4])}

WHAT_IS_SIMULATED = f"""
Both step {DRONES} drones at {STEP_HZ} Hz. Only living drones count. The figures are medians of CPU time.
caric-gym: TypeScript's env.step() with velocity actions that retrace greedy's inspection of mbs, with the reset timed.
  Flight, gimbals, collisions with the mesh, two LiDARs, five cameras and their scoring, line-of-sight radio, a voxel
  map for each drone, and observations of odometry, gimbal, voxels, neighbors and messages. It has no rotor model.
PyFlyt: MAQuadXHoverEnv over an empty plane, with the reset not timed. Bullet's rigid bodies at 240 Hz, motors and
  drag, PID control at 120 Hz, and observations of each drone's own state. It has no structure, LiDAR, camera or radio.
"""


def fly_pyflyt(mode: int, action: list[float], duration_s: float) -> dict[str, Any]:
    starts = np.array([[0, 3.0 * i, 5] for i in range(DRONES)])
    env = MAQuadXHoverEnv(
        start_pos=starts,
        start_orn=np.zeros_like(starts),
        flight_mode=mode,
        flight_dome_size=math.inf,
        max_duration_seconds=duration_s,
        agent_hz=STEP_HZ,
    )
    env.reset(seed=0)
    drone_steps = crashes = 0
    start_s = time.process_time()
    while env.agents:
        drone_steps += len(env.agents)
        crashes += sum(env.step(dict.fromkeys(env.agents, np.array(action)))[2].values())
    cpu_s = time.process_time() - start_s
    flown = f"{DRONES} drones for {env.step_count / STEP_HZ:.0f} s, {crashes} crashes"
    env.close()
    return {"droneSeconds": drone_steps / STEP_HZ, "cpuS": cpu_s, "flown": flown}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="timed rounds, of which the median counts")
    parser.add_argument("--official", action="store_true", help="fly the official mbs, from CARIC_GYM_DATA, not ours")
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        # Node inherits the one core.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    # Numba compiles at the first call.
    for mode, action in PYFLYT_MODES.values():
        fly_pyflyt(mode, action, 1)
    with native("drone-seconds", "official" if arguments.official else "built-in") as fly_ours:
        rounds = [
            {profile: fly_ours(profile) for profile in PROFILES}
            | {name: fly_pyflyt(*mode, PYFLYT_FLIGHT_S) for name, mode in PYFLYT_MODES.items()}
            for _ in range(arguments.rounds)
        ]

    rates = {name: median(each[name]["droneSeconds"] / each[name]["cpuS"] for each in rounds) for name in rounds[0]}
    print(WHAT_IS_SIMULATED)
    for name, rate in rates.items():
        title = f"caric-gym, {name}" if name in PROFILES else f"PyFlyt {version('PyFlyt')}, {name}"
        print(f"{title:42}{rate:8.1f} drone-seconds a second ({rounds[0][name]['flown']})")
    best = max(rates[name] for name in PYFLYT_MODES)
    standard, fast = (rates[profile] / best for profile in PROFILES)
    verdict = "met" if fast >= TARGET else "MISSED"
    print(f"\nTimes PyFlyt's faster mode: standard {standard:.1f}, fast {fast:.1f} (target {TARGET}: {verdict})")


if __name__ == "__main__":
    main()
