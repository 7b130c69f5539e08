"""caric-gym beside other simulators, on one core. It needs `pip install PyFlyt vmas` and install-pufferlib.sh."""

import argparse
import os
from functools import partial
from importlib import import_module
from statistics import median

from native import native

# For each peer: our cases that stand beside it, and what each side simulates.
PEERS = {
    "pyflyt": (
        ("standard", "fast"),
        """Both step five drones at 10 Hz.
caric-gym: velocity actions that retrace greedy's inspection of mbs. Flight, gimbals, collisions with the mesh, two
  LiDARs, five cameras and their scoring, line-of-sight radio, a voxel map for each drone, and observations of odometry,
  gimbal, voxels, neighbors and messages. It has no rotor model.
PyFlyt: an empty plane. Bullet's rigid bodies at 240 Hz, motors and drag, PID control at 120 Hz, and observations of
  each drone's own state. It has no structure, LiDAR, camera or radio.""",
    ),
    "vmas": (
        ("team-v1", "team-v2"),
        """Both step three agents with sampled actions.
caric-gym: a new 3D structure in each episode, and five ticks of 0.1 s in a step. Flight, braking, collisions with the
  mesh, a LiDAR, three cameras and their scoring, line-of-sight radio and shared voxel maps. team-v1 observes crops
  of the map, and team-v2 tables of its surfaces and frontiers, with a route to each.
VMAS: discs in an empty plane, and one tick of 0.1 s in a step. Forces, collisions between the discs, and a flat LiDAR
  on each that sees only the other two. It has no obstacle, map, camera or radio.""",
    ),
    "pufferlib": (
        ("solo-v2",),
        """Both step one drone with sampled actions.
caric-gym: a new 3D structure in each episode, and five ticks of 0.1 s in a step. Flight, braking, collisions with the
  mesh, a LiDAR, a camera and its scoring, line-of-sight radio, a voxel map, and tables of its surfaces and frontiers.
  It has no rotor model.
PufferLib: an empty cube of 20 m with a target to reach, and one tick of 0.02 s in a step, in C. A rigid body with four
  rotors' thrust and drag, and observations of its own state. It has no obstacle, sensor, map, other drone or radio.""",
    ),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=3, help="timed rounds, of which the median counts")
    parser.add_argument("--official", action="store_true", help="fly the official mbs, from CARIC_GYM_DATA, not ours")
    parser.add_argument("--only", choices=PEERS, help="compare with this peer alone")
    arguments = parser.parse_args()
    if hasattr(os, "sched_setaffinity"):
        # Node inherits the one core.
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

    for peer in [arguments.only] if arguments.only else PEERS:
        ours, simulated = PEERS[peer]
        try:
            theirs = import_module(f"{peer}_peer").cases()
        except ModuleNotFoundError as error:
            install = "bash python/bench/install-pufferlib.sh" if peer == "pufferlib" else f"pip install {peer}"
            raise SystemExit(f"{error}. Run `{install}`, or leave that peer out with --only.") from error
        with native("peer-rounds", "official" if arguments.official else "built-in") as fly_ours:
            cases = {f"caric-gym, {name}": partial(fly_ours, name) for name in ours} | theirs
            # They take turns, so that a change in load meets them alike.
            rounds = [{title: fly() for title, fly in cases.items()} for _ in range(arguments.rounds)]

        print(f"\n{simulated}\n\n{'For each CPU second, of living agents':44}{'steps':>10}{'seconds':>10}")
        rates = {}
        for title in cases:
            steps, rates[title] = (
                median(each[title][unit] / each[title]["cpuS"] for each in rounds)
                for unit in ("agentSteps", "agentSeconds")
            )
            print(f"{title:44}{steps:10.0f}{rates[title]:10.0f}  ({rounds[0][title]['flown']})")
        best = max(theirs, key=rates.__getitem__)
        for name in ours:
            ratio = rates[f"caric-gym, {name}"] / rates[best]
            print(f"{name} simulates {ratio:.3g} times the agent-seconds of {best}.")
        print()


if __name__ == "__main__":
    main()
