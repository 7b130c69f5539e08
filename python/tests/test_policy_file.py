"""`--policy FILE.py`, and results that are checked from their stored actions."""

import gzip
import json
import os
import runpy
import shutil
import subprocess
import sys

import numpy as np
import psutil
import pytest

import caric_gym
from helpers import CLI

SHORT = "mixed:tiny:budgetS=6"
FLOWN = ("--task", "team-v2", "--scenario", SHORT)

REMEMBERS = """
import numpy as np
from gains import GAIN
print("loaded")

def policy(agent):
    memory = np.zeros(14)
    def act(observation):
        memory[:] = 0.5 * memory + GAIN * np.tanh(observation[:14]) + np.random.normal(0, 0.2, 14)
        return memory + [0.6, 0, 0.4, 1, *[0] * 10]
    return act
"""


def command(*arguments, python=sys.executable):
    environment = os.environ | {"CARIC_GYM_PYTHON": python}
    return subprocess.run(["node", CLI, *map(str, arguments)], capture_output=True, text=True, env=environment)


def flights(results, policy):
    return [(m["q"], m["metrics"]["trajectoryHash"]) for m in results["missions"] if m["policy"] == policy]


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    (tmp_path / "gains.py").write_text("GAIN = 0.2\n")
    (tmp_path / "mine.py").write_text(REMEMBERS)
    return runpy.run_path("mine.py")["policy"]


def test_one_policy_flies_the_same_in_evaluate_run_and_eval(mine, tmp_path):
    before = np.random.get_state()[1].copy()  # noqa: NPY002
    hosted = caric_gym.evaluate(mine, task="team-v2", scenario=SHORT, seeds=[0, 1, 2], baselines=[], name="mine")
    assert np.array_equal(np.random.get_state()[1], before)  # noqa: NPY002
    assert len(set(flights(hosted, "mine"))) == 3
    sweep = ("eval", *FLOWN, "--policy", "mine.py", "--seeds", "0-2", "--workers", 2, "--out", "out")
    swept = json.loads(command(*sweep, "--json").stdout)
    assert flights(swept, "mine") == flights(hosted, "mine")
    assert swept["missions"][0]["heldToTask"]
    run = json.loads(command("run", *FLOWN, "--policy", "mine.py", "--seed", 2, "--json").stdout)
    assert (run["q"], run["trajectoryHash"]) == flights(hosted, "mine")[2]

    checked = command("eval", "--rerun", "out", python="no-python")
    assert checked.returncode == 0
    assert "mine was not run" in checked.stdout
    (tmp_path / "gains.py").write_text("GAIN = 0.3\n")
    assert 'the policy "mine" has changed' in command(*sweep).stderr


def test_a_file_from_windows_flies_the_same_unless_it_is_in_utf_16(mine, tmp_path):
    def run(encoding, newline):
        (tmp_path / "mine.py").write_text(REMEMBERS, encoding, newline=newline)
        return command("run", *FLOWN, "--policy", "mine.py", "--json")

    plain, windows = (json.loads(run(*form).stdout) for form in [("utf-8", "\n"), ("utf-8-sig", "\r\n")])
    assert windows["trajectoryHash"] == plain["trajectoryHash"]
    assert "Save it as UTF-8" in run("utf-16", "\r\n").stderr


def test_evaluate_is_confirmed_with_no_python_and_a_changed_action_is_caught(mine, tmp_path):
    study = {"radio.delay_s": [0, 1], "step_s": [0.5, 1]}
    results = caric_gym.evaluate(
        mine, task="team-v2", scenario=SHORT, seeds=[0], vary=study, out="first", baselines=["sampled"], record=False
    )
    conditions = [mission["condition"] for mission in results["missions"][::2]]
    assert conditions == [{"radio.delayS": delay, "stepS": step} for delay in (0, 1) for step in (0.5, 1)]
    shutil.move("first", "moved")
    checked = command("eval", "--rerun", "moved/manifest.json", python="no-python")
    assert checked.returncode == 0, checked.stdout + checked.stderr
    assert "proves the flight, and not what the policy looked at" in checked.stdout
    replayed = json.loads(command("run", "--actions", "moved/actions/6.json.gz", "--json").stdout)
    assert (replayed["q"], replayed["trajectoryHash"]) == flights(results, "policy")[3]

    file = tmp_path / "moved" / "actions" / "0.json.gz"
    stored = json.loads(gzip.decompress(file.read_bytes()))
    stored["drones"][0]["actions"][4]["action"][2] = -1
    file.write_bytes(gzip.compress(json.dumps(stored).encode()))
    caught = command("eval", "--rerun", "moved", python="no-python")
    assert caught.returncode == 1
    assert "1 of 8 missions differ" in caught.stdout


def test_a_policy_that_raises_exits_or_hangs_fails_only_its_mission(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "faulty.py").write_text(
        "import os\n"
        "options = {'flat': False}\n"
        "def policy(agent):\n"
        "    with open('pids', 'a') as pids: print(os.getpid(), file=pids)\n"
        "    def act(observation):\n"
        "        mission = round(600 * observation['mission']['status'][1])\n"
        "        if mission == 4: raise KeyError('lost')\n"
        "        if mission == 3: os._exit(7)\n"
        "        if mission == 2: 9**9**9\n"
        "        return [0, 0, 1, 1, 0, 0]\n"
        "    return act\n"
    )
    flown = ("--task", "solo-v2", "--vary", "budgetS=4,3,2,1", "--seeds", 0, "--workers", 1, "--hang-timeout", 3)
    missions = json.loads(command("eval", *flown, "--policy", "faulty.py", "--out", "out", "--json").stdout)["missions"]
    errors = [mission["error"] for mission in missions]
    assert "KeyError: 'lost'" in errors[0]
    assert 'faulty.py", line 7' in errors[0]
    assert "exited with code 7" in errors[1]
    assert "It hung" in errors[2]
    assert errors[3] is None
    pids = {int(pid) for pid in (tmp_path / "pids").read_text().split()}
    assert not [p for p in psutil.process_iter() if p.pid in pids and p.status() != psutil.STATUS_ZOMBIE]
    assert command("eval", "--rerun", "out").returncode == 0


@pytest.mark.parametrize(
    ("source", "python", "message"),
    [
        ("def policy(:", sys.executable, "Cannot load bad.py: SyntaxError"),
        ("x = 1", sys.executable, "defines no function named policy"),
        ("policy = print\noptions = {'step': 1}", sys.executable, "bad.py: options: "),
        ("policy = print", "no-python", "CARIC_GYM_PYTHON"),
    ],
)
def test_a_file_that_cannot_be_run_is_refused(source, python, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bad.py").write_text(source)
    refused = command("run", "--task", "solo-v2", "--policy", "bad.py", python=python)
    assert refused.returncode == 2
    assert message in refused.stderr


def test_evaluate_takes_several_tasks_or_scenarios():
    def climbs(agent):
        return lambda observation: {"action": [0, 0, 1, 1, 0, 0], "message": [0] * 8}

    common = {"seeds": [0], "baselines": [], "vary": {"budget_s": [1]}, "workers": 1}
    tasks = caric_gym.evaluate(climbs, task=["team-v1", "talk-v2"], **common)
    assert [(m["policy"], m["status"]) for m in tasks["missions"]] == [("climbs", "ok"), ("sweep", "ok")] * 2
    assert tasks.held_to_task == {"climbs": True, "sweep": False}
    scenarios = caric_gym.evaluate(climbs, task="team-v2", scenarios=["crane:tiny", "mixed:tiny"], **common)
    assert scenarios["scenarios"] == ["crane:tiny with budgetS=1", "mixed:tiny with budgetS=1"]
    assert len(set(flights(scenarios, "climbs"))) == 2
