"""Minari's collector, with infos and an expert's actions."""

import gymnasium
import minari
import numpy as np
import pytest

from helpers import CRASHING, LIBRARY_TASKS

ABOUT = {"author": "tests", "author_email": "tests@example.org", "code_permalink": "none", "description": "A test"}


@pytest.mark.filterwarnings("error:.*is not in .* space", "ignore:`eval_env` is set to None")
@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_a_data_set_of_an_expert(task, flights, tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))
    expert = "greedy" if task.startswith("viewpoint") else "reactive"
    inner = gymnasium.make("CaricGym/Drone-v0", task=task, expert=expert, **CRASHING)
    with minari.DataCollector(inner, record_infos=True) as env:
        # Its own seeds, of 64 bits, come first.
        env.reset()
        for seed in flights.until_a_crash("solo"):
            env.reset(seed=seed)
            actions, ended = [], False
            while not ended:
                actions.append(env.unwrapped.expert_action())
                observation, _, ended, _, info = env.step(actions[-1])
        env.create_dataset("caric/test-v0", algorithm_name=expert, **ABOUT)
    dataset = minari.load_dataset("caric/test-v0")
    episode = dataset[-1]
    assert np.array_equal(episode.actions, actions)
    assert np.array_equal(episode.observations[-1], observation)
    assert episode.infos.keys() == info.keys()
    assert episode.infos["crashed"].tolist() == [0] * len(actions) + [1]
    with dataset.recover_environment() as again:
        assert np.array_equal(again.reset(seed=seed)[0], episode.observations[0])
