"""Relative paths, in a program that changes its working folder, as Hydra and Ray do."""

import copy
import pickle
import shutil

import pytest

from caric_gym import DecisionEnv, DroneEnv, ParallelEnv


@pytest.fixture
def folders(tmp_path, monkeypatch):
    """Two folders with a `site.yaml` each, of 1 s and of 2 s. The first is the working folder."""
    for budget_s, name in enumerate(("project", "output"), 1):
        (tmp_path / name).mkdir()
        (tmp_path / name / "site.yaml").write_text(f"version: 1\nbase: mixed:tiny\nbudgetS: {budget_s}\n")
    monkeypatch.chdir(tmp_path / "project")
    return tmp_path / "project", tmp_path / "output"


def budget_of(env, **options):
    """In whole seconds. The budget runs from the take-off, which takes less than one."""
    env.reset(seed=1, options=options)
    while env.agents:
        infos = env.step(dict.fromkeys(env.agents, (0, 0, 1, 0, 0, 0)))[4]
    return int(infos["explorer_0"]["time_s"])


@pytest.mark.parametrize(
    ("kind", "inner"),
    [(ParallelEnv, lambda env: env), (DroneEnv, lambda env: env._env), (DecisionEnv, lambda env: env.parallel_env)],
)
def test_a_copy_reads_and_writes_where_its_original_does(kind, inner, folders, monkeypatch):
    project, output = folders
    (project / "still.mjs").write_text("export default { drone: () => ({ act: () => ({}) }) };")
    scenario = {"version": 1, "base": "site.yaml"}
    with kind(scenario, policy="still.mjs", record="flight.json.gz") as env:
        monkeypatch.chdir(output)
        scenario["budgetS"] = 3
        with copy.deepcopy(env) as twin:
            assert budget_of(inner(twin)) == 1
            assert twin.__getstate__() == env.__getstate__()
    assert [*project.parent.glob("*/*.gz")] == [project / "flight.json.gz"]


def test_where_the_folder_is_missing_a_copy_works_in_the_present_one(folders, monkeypatch):
    project, output = folders
    with ParallelEnv("site.yaml") as env:
        pickled = pickle.dumps(env)
    monkeypatch.chdir(output)
    shutil.rmtree(project)
    with pickle.loads(pickled) as twin:
        assert budget_of(twin) == 2


def test_the_paths_of_a_reset_are_relative_to_the_present_folder(folders, monkeypatch):
    project, output = folders
    with ParallelEnv("site.yaml", record="own.json.gz") as env:
        monkeypatch.chdir(output)
        assert budget_of(env, scenario="site.yaml", record="one.json.gz") == 2
        assert budget_of(env, scenario={"version": 1, "base": "site.yaml"}) == 2
        assert budget_of(env) == 1
    assert {*project.parent.glob("*/*.gz")} == {project / "own.json.gz", output / "one.json.gz"}
