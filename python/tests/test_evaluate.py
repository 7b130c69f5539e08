import gzip
import json
import re
import subprocess
from base64 import b64decode
from pathlib import Path

import numpy as np
import pytest
from gymnasium.spaces import unflatten

from caric_gym import InputError, ParallelEnv, evaluate
from helpers import CLI, cli

SHORT = {"task": "team-v1", "scenario": "mixed:tiny:budgetS=8", "workers": 1}


def homing(agent):
    """The port of twin.mjs. It counts its steps, so drones that shared an instance would fly otherwise."""
    steps = 0

    def act(observation):
        nonlocal steps
        steps += 1
        forward, left, up = (8 * float(share) for share in observation["mission"]["boxes"]["features"][0, :3])
        messages = observation["messages"]["features"]
        side = 0.5 if steps % 40 < 20 else -0.5
        action = [forward, left + side, up + float(messages[0, 0]) / 4, forward, left, up]
        return {"action": action, "message": [side] * messages.shape[1]}

    return act


def without_timings(missions):
    return [mission | {"timings": None} for mission in missions]


def test_a_port_gets_the_results_of_its_twin_in_eval(tmp_path):
    twin = Path(__file__).with_name("twin.mjs")
    flags = ["--task", "team-v1", "--seeds", "0-1", "--workers", "1", "--out", tmp_path / "eval"]
    expected = cli("eval", "--policy", f"{twin},idle", *flags)
    with ParallelEnv(task="team-v1") as env:
        space = env.structured_observation_space

    def flat_homing(agent):
        act = homing(agent)
        return lambda observation: np.concatenate(list(act(unflatten(space, observation)).values()))

    out = tmp_path / "python"
    results = evaluate(flat_homing, task="team-v1", seeds=range(2), baselines=["idle"], name="twin", out=out, workers=1)
    assert without_timings(results["missions"]) == without_timings(expected["missions"])
    assert results.keys() == expected.keys()
    assert results["summary"] == expected["summary"]
    assert results.mean_q["twin"] > 0
    assert (results["task"], results.held_to_task) == ("team-v1", {"twin": True, "idle": False})
    assert json.loads((out / "results.json").read_text()) == results
    assert {path.name for path in out.iterdir()} == {path.name for path in (tmp_path / "eval").iterdir()} | {"replays"}
    replays = sorted(path.relative_to(out / "replays").as_posix() for path in out.glob("replays/*/*"))
    assert replays == ["idle/seed-0.html", "twin/seed-0.html"]
    assert "twin" in str(results)

    structured = evaluate(homing, task="team-v1", flat=False, seeds=[0], baselines=[])
    assert structured.mean_q == {"homing": expected["missions"][0]["q"]}


def test_each_drone_is_asked_only_at_its_decisions_with_its_own_observation_and_mask():
    seen = {}

    def last_choice(agent):
        def act(observation, action_mask):
            seen.setdefault(agent, []).append(observation)
            return np.flatnonzero(action_mask)[-1]

        return act

    options = {"task": "viewpoint-v1", "scenario": "mixed:tiny:budgetS=15"}
    results = evaluate(last_choice, **options, seeds=[3], baselines=[])
    expected = {}
    with ParallelEnv(**options) as env:
        observations, infos = env.reset(seed=3)
        while env.agents:
            deciding = [agent for agent in env.agents if infos[agent]["needs_decision"]]
            for agent in deciding:
                expected.setdefault(agent, []).append(observations[agent])
            actions = {agent: np.flatnonzero(infos[agent]["action_mask"])[-1] for agent in deciding}
            observations, *_, infos = env.step(actions)
    assert seen.keys() == expected.keys() == set(env.possible_agents)
    assert all(np.array_equal(seen[agent], expected[agent]) for agent in seen)
    assert results.mean_q["last_choice"] == infos["explorer_0"]["q"] > 0


def test_a_policy_that_fails_scores_zero_and_the_others_go_on():
    def raising(agent):
        return lambda observation: 1 / 0

    policies = {"raising": raising, "short": lambda agent: lambda observation: [0], "homing": homing}
    policies["nan"] = lambda agent: lambda observation: [float("nan")]
    with pytest.warns(UserWarning, match=r"(?s)3 of 6 missions failed.*ZeroDivisionError.*test_evaluate\.py"):
        results = evaluate(policies, **SHORT, flat=False, seeds=[0])
    errors = {mission["policy"]: mission["error"] for mission in results["missions"]}
    assert "must be a list of 6 numbers" in errors["short"]
    assert "finite numbers" in errors["nan"]
    assert [name for name, error in errors.items() if error is None] == ["homing", "sampled", "reactive"]
    assert results.mean_q["raising"] == 0


def test_a_list_holds_the_training_runs_of_one_entry(tmp_path):
    def climbing(share):
        return lambda agent: lambda observation: [0, 0, share, 1, 0, 0]

    runs = {"mine": [climbing(0.2), climbing(1)]}
    results = evaluate(runs, **SHORT, flat=False, seeds=[0], baselines=[], out=tmp_path)
    assert results["policies"] == ["mine"]
    assert [mission["run"] for mission in results["missions"]] == [1, 2]
    slow, fast = (mission["metrics"]["drones"][0]["distanceM"] for mission in results["missions"])
    assert slow < fast
    assert sorted(path.parent.name for path in tmp_path.glob("replays/mine/*/seed-0.html")) == ["run-1", "run-2"]


def test_a_finished_folder_is_refused_and_an_unfinished_one_keeps_only_the_baselines(tmp_path):
    def hovering(agent):
        return lambda observation: np.zeros(6)

    def files():
        return {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}

    options = {**SHORT, "flat": False, "seeds": [0], "baselines": "greedy", "name": "a/b", "out": tmp_path}
    first = evaluate(homing, **options, record=True)["missions"]
    assert sorted(path.name for path in (tmp_path / "replays").iterdir()) == ["a%2fb", "greedy"]
    finished = files()
    with pytest.raises(InputError, match="holds a finished evaluation"):
        evaluate(hovering, **options)
    assert files() == finished
    rerun = subprocess.run(["node", CLI, "eval", "--rerun", tmp_path], capture_output=True, text=True)
    assert "a/b was not run: its stored actions were flown" in rerun.stdout

    manifest = tmp_path / "manifest.json"
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"fingerprints": None}))
    second = evaluate(hovering, **options, step_s=1, record=False)["missions"]
    assert first[0]["metrics"]["trajectoryHash"] != second[0]["metrics"]["trajectoryHash"]
    assert first[1] == second[1]
    assert not list(tmp_path.glob("replays/*/*"))
    assert json.loads(manifest.read_text())["taskChanges"]["stepS"] == 1


def test_other_actions_than_the_tasks_are_a_change_and_of_another_kind(tmp_path):
    def first_choice(agent):
        return lambda observation: 1

    scenario = "mixed:tiny:budgetS=2"
    options = {"task": "talk-v1", "scenario": scenario, "action": "viewpoint", "flat": False, "step_s": 0.5}
    results = evaluate(first_choice, **options, seeds=[0], workers=1, out=tmp_path)
    assert results.held_to_task == {"first_choice": False, "sampled": False, "reactive": True}
    assert "Task: talk-v1 with" in str(results)
    pages = [page.read_text() for page in sorted(tmp_path.glob("replays/*/seed-0.html"))]
    replays = [json.loads(gzip.decompress(b64decode(re.search(r'gzip">([^<]*)', page)[1]))) for page in pages]
    assert {replay["policy"]: replay["heldToTask"] for replay in replays} == results.held_to_task
    for stored in (results, json.loads((tmp_path / "manifest.json").read_text()), *replays):
        assert "task" not in stored
        assert (stored["baseTask"], stored["taskChanges"]) == ("talk-v1", {"scenario": scenario, "action": "viewpoint"})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"policy": "reactive"}, "Built-in policies go in baselines"),
        ({"policy": lambda observation: np.zeros(6)}, "function from observation to action, but gave ndarray"),
        ({"seeds": 10}, "seeds must be a list"),
        ({"baselines": ["swep"]}, "sweep"),
        ({"name": "sampled"}, '"sampled" names two policies'),
        ({"budget_s": 5}, "evaluate takes no budget_s"),
        ({"record": [0]}, "record needs out"),
        ({"record": [50], "out": "unused"}, "50 is not one of the seeds"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        evaluate(**{"policy": homing, **SHORT, **arguments})
