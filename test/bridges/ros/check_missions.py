"""Whole missions: the example solution against `ros sim`, and `ros fly` against it."""

import csv
import gzip
import json
import os
import pty
import signal
import subprocess
import sys
import unittest
from typing import Any
from unittest import mock

from support import CLI, PATIENCE_S, ROOT, SCRATCH, YARD, Process, caric_gym, until, yard_with

PROBE = ROOT / "test/bridges/ros/probe.mjs"
# The tower hides changi. The station hears both explorers, and has to work out whose a keyframe is.
FLEET = [
    {"name": "jurong", "role": "explorer", "start": [-10, 3]},
    {"name": "raffles", "role": "explorer", "start": [-10, -2]},
    {"name": "changi", "role": "photographer", "start": [7, 0]},
]


def reports(process: Process) -> dict[str, Any]:
    lines = [json.loads(line[6:]) for line in process.err.read_text().splitlines() if line.startswith("PROBE ")]
    return {report.pop("self"): report for report in lines}


class Missions(unittest.TestCase):
    def keep(self, process: Process) -> Process:
        self.addCleanup(process.stop)
        return process

    def both_ends(
        self, scenario: str, policy: object, profile: str, fleet_of: str | None = None
    ) -> tuple[Process, Process]:
        """The LiDAR takes most of the time, so a test that is not about it has a thin profile."""
        fly = self.keep(
            caric_gym("ros", "fly", "--scenario", fleet_of or scenario, "--policy", policy, "__name:=pilot")
        )
        flags = ["--rate", 20, "--lockstep", "--profile", profile]
        return self.keep(caric_gym("ros", "sim", "--scenario", scenario, *flags)), fly

    def direct(self, scenario: str, policy: object, profile: str) -> Process:
        flags = ["--physics", "gazebo", "--profile", profile]
        return self.keep(caric_gym("run", "--scenario", scenario, "--policy", policy, *flags))

    def test_the_example_solution_scores_and_outlives_a_node(self) -> None:
        scores, recording = SCRATCH / "score.csv", SCRATCH / "flight.json.gz"
        flags = ["--rate", 5, "--score-csv", scores, "--record", recording]
        sim = self.keep(caric_gym("ros", "sim", "--scenario", YARD, *flags))
        sim.says("Ready")
        program = [sys.executable, ROOT / "examples/ros/solution.py"]
        nodes = {name: self.keep(Process(*program, name, "jurong", "sentosa")) for name in ("gcs", "jurong", "sentosa")}
        sim.says("Take-off")
        nodes["jurong"].stop()
        sim.says("/jurong_solution has died or stopped commanding jurong")
        result = sim.result()
        self.assertRegex(nodes["sentosa"].out.read_text(), r"The structure is (11\.\d|12\.0) m high")
        self.assertEqual(result["crashes"], 0)
        self.assertGreater(result["q"], 40)
        rows = list(csv.DictReader(scores.read_text().splitlines(), skipinitialspace=True))
        self.assertAlmostEqual(sum(float(row["score"]) for row in rows), result["q"], 2)
        self.assertEqual(json.loads(gzip.decompress(recording.read_bytes()))["scenario"], "yard")

    def test_a_policy_perceives_over_ros_what_it_does_in_a_direct_run(self) -> None:
        scenario = yard_with("probed", fleet=FLEET, budgetS=13)
        sim, fly = self.both_ends(scenario, PROBE, "full")
        direct = self.direct(scenario, PROBE, "full")
        self.assertEqual(fly.result()["ending"], "time")
        self.assertAlmostEqual(sim.result()["q"] / direct.result()["q"], 1, delta=0.15)
        over_ros, expected = reports(fly), reports(direct)
        self.assertEqual(sorted(over_ros), ["changi", "gcs", "jurong", "raffles"])
        self.assertEqual((over_ros["gcs"]["keyframes"], over_ros["changi"]["said"]), (["jurong", "raffles"], []))
        for name, report in over_ros.items():
            for key, value in expected[name].items():
                if key == "heights":
                    continue
                slack = 0.01 if key == "originErrorM" else 0.25 * value if isinstance(value, int | float) else None
                if slack is None:
                    self.assertEqual(report[key], value, f"{key} of {name}")
                else:
                    self.assertAlmostEqual(report[key], value, delta=slack, msg=f"{key} of {name}")

    def test_sweep_and_the_learned_policies_score(self) -> None:
        # No two flights over ROS are alike, and in a short one Q jumps by a fifth with each face of the tower.
        # In 80 s a team has them all, but for one face in about 3 flights of 100, with or without ROS.
        scenario = yard_with("ample", budgetS=80)
        for policy, profile in [("sweep", "standard"), ("mappo", "fast"), ("mappo-voxels", "full")]:
            sim, fly = self.both_ends(scenario, policy, profile)
            direct = self.direct(scenario, policy, profile)
            self.assertEqual(fly.result()["failed"], [])
            result = sim.result()
            self.assertEqual(result["crashes"], 0, policy)
            self.assertGreater(result["q"], 0.7 * direct.result()["q"], policy)

    @mock.patch.dict(os.environ, FAULTS="1")
    def test_the_fleet_flies_on_past_a_nan_a_throw_a_missing_drone_and_a_slow_radio(self) -> None:
        scenario = yard_with("two", fleet=FLEET[:2], budgetS=12, rules={"radio": {"delayS": 6}})
        sim, fly = self.both_ends(scenario, PROBE, "fast", yard_with("three", fleet=FLEET))
        self.assertEqual(fly.result(1)["failed"], ["raffles"])
        fly.says('no odometry of "changi"')
        fly.says("flight.position must be three finite numbers")
        fly.says("a fault in the policy")
        # Of 12 s, the station's messages of the first 6 have come, and those of the 2 s that raffles lived.
        self.assertAlmostEqual(reports(fly)["jurong"]["messages"], 6 * (60 + 20), delta=100)
        self.assertGreater(sim.result()["q"], 0)
        self.assertNotIn("does not follow /clock", sim.err.read_text())
        # Under a set-point of zeros it would have sunk to the ground.
        self.assertAlmostEqual(reports(fly)["jurong"]["heights"]["raffles"], 2, delta=0.7)

    def test_both_ends_finish_in_good_order_when_their_terminal_closes(self) -> None:
        scores, recording, summary = SCRATCH / "hup.csv", SCRATCH / "hup.json.gz", SCRATCH / "hup.json"
        scenario = ["--scenario", yard_with("long", budgetS=3000)]
        terminal, line = pty.openpty()
        sim_flags = ["--rate", "20", "--lockstep", "--profile", "fast", "--score-csv", scores, "--record", recording]
        with summary.open("w") as out:
            ends = [
                subprocess.Popen(["node", CLI, "ros", *command, *scenario], stdin=line, stdout=stdout, stderr=line)
                for command, stdout in [(["sim", *sim_flags], line), (["fly", "--policy", PROBE, "--json"], out)]
            ]
        os.close(line)
        for end in ends:
            self.addCleanup(end.wait)
            self.addCleanup(end.kill)
        with os.fdopen(terminal) as screen:
            until(lambda: "PROBE" in screen.readline(), "twelve seconds of flight")
        for end in ends[::-1]:  # Neither has it as its controlling terminal, so the kernel sends no signal.
            end.send_signal(signal.SIGHUP)
        self.assertEqual([end.wait(PATIENCE_S) for end in ends], [130, 130])
        self.assertGreater(len(scores.read_text().splitlines()), 1)
        self.assertEqual(json.loads(gzip.decompress(recording.read_bytes()))["scenario"], "long")
        self.assertEqual(json.loads(summary.read_text())["ending"], "interrupted")

    def test_fly_ends_when_the_simulator_dies(self) -> None:
        sim, fly = self.both_ends(yard_with("long", budgetS=3000), PROBE, "fast")
        sim.says("Take-off")
        sim.stop()
        self.assertEqual(fly.result(1)["ending"], "lost")


if __name__ == "__main__":
    unittest.main()
