"""PyFlyt's side of peers.py: MAQuadXHoverEnv, with the reset not timed."""

import math
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import numpy as np
from PyFlyt.pz_envs.quadx_envs.ma_quadx_hover_env import MAQuadXHoverEnv

from native import Round

DRONES = 5
STEP_HZ = 10
FLIGHT_S = 20

# PyFlyt's flight mode, and an action that keeps its drones in the air. Mode 6 takes velocities, as we do. Mode 0, its
# default, takes body rates and thrust, and runs the fewest controllers.
MODES = {"velocity actions": (6, [0.5, 0, 0.2, 0]), "rate and thrust actions": (0, [0, 0, 0, 0.4])}


def fly(mode: int, action: list[float], duration_s: float) -> Round:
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
    steps = crashes = 0
    start_s = time.process_time()
    while env.agents:
        steps += len(env.agents)
        crashes += sum(env.step(dict.fromkeys(env.agents, np.array(action)))[2].values())
    cpu_s = time.process_time() - start_s
    flown = f"{DRONES} drones for {env.step_count / STEP_HZ:.0f} s, {crashes} crashes"
    env.close()
    return {"agentSteps": steps, "agentSeconds": steps / STEP_HZ, "cpuS": cpu_s, "flown": flown}


def cases() -> dict[str, Callable[[], Round]]:
    # Numba compiles at the first call.
    for mode in MODES.values():
        fly(*mode, 1)
    return {f"PyFlyt {version('PyFlyt')}, {name}": partial(fly, *mode, FLIGHT_S) for name, mode in MODES.items()}
