"""PufferLib's side of peers.py: its `drone` environment, with actions drawn beforehand and the resets timed."""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version
from pathlib import Path

import numpy as np

from native import Round

# Importing PufferLib leaves a link named `resources` in the working folder.
working_folder = Path.cwd()
with tempfile.TemporaryDirectory() as scratch:
    os.chdir(scratch)
    try:
        from pufferlib.ocean.drone.drone import Drone
    finally:
        os.chdir(working_folder)

# DT in its drone.h.
STEP_S = 0.02
# The steps for each batch size. 1,024 is the size in its own training config.
STEPS = {1: 300_000, 1024: 10_000}
DRAWN_ACTIONS = 100


def fly(batch: int, steps: int) -> Round:
    # Without an interval, it would gather its log at every step.
    env = Drone(num_envs=batch, report_interval=steps)
    actions = list(np.random.default_rng(0).uniform(-1, 1, (DRAWN_ACTIONS, *env.actions.shape)).astype(np.float32))
    start_s = time.process_time()
    env.reset(seed=0)
    for step in range(steps):
        *_, logs = env.step(actions[step % DRAWN_ACTIONS])
    cpu_s = time.process_time() - start_s
    env.close()
    flown = f"one drone for {steps} steps, in episodes of {logs[0]['episode_length'] * STEP_S:.1f} s"
    return {"agentSteps": batch * steps, "agentSeconds": batch * steps * STEP_S, "cpuS": cpu_s, "flown": flown}


def cases() -> dict[str, Callable[[], Round]]:
    return {
        f"PufferLib {version('pufferlib')}, batch of {batch}": partial(fly, batch, steps)
        for batch, steps in STEPS.items()
    }
