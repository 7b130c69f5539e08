"""VMAS's side of peers.py: its `navigation` scenario with LiDAR, on the CPU, with the reset timed."""

import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import torch
import vmas

from native import Round

# As many as in team-v1 and team-v2.
AGENTS = 3
EPISODE_STEPS = 100
BATCHES = [4**power for power in range(9)]
SEARCH_STEPS = 20


def fly(batch: int, steps: int) -> Round:
    env = vmas.make_env("navigation", num_envs=batch, device="cpu", seed=0, n_agents=AGENTS, collisions=True)
    env.step(env.get_random_actions())
    start_s = time.process_time()
    env.reset()
    for _ in range(steps):
        env.step(env.get_random_actions())
    cpu_s = time.process_time() - start_s
    agent_steps = batch * AGENTS * steps
    flown = f"{AGENTS} agents with {env.scenario.n_lidar_rays} rays each, for {steps} steps"
    return {"agentSteps": agent_steps, "agentSeconds": agent_steps * env.world.dt, "cpuS": cpu_s, "flown": flown}


def cases() -> dict[str, Callable[[], Round]]:
    """One environment, and the batch size that was fastest in a short search."""
    torch.set_num_threads(1)
    trials = {batch: fly(batch, SEARCH_STEPS) for batch in BATCHES}
    rates = {batch: round(trial["agentSteps"] / trial["cpuS"]) for batch, trial in trials.items()}
    print(f"VMAS's agent-steps a CPU second, by batch size: {rates}")
    best = max(rates, key=rates.__getitem__)
    return {f"VMAS {version('vmas')}, batch of {batch}": partial(fly, batch, EPISODE_STEPS) for batch in (1, best)}
