"""Videos, the window and replays."""

import gzip
import json
from types import SimpleNamespace

import numpy as np
import pygame
import pytest

from caric_gym import DroneEnv, InputError, ParallelEnv, _window
from helpers import cli

SMALL = {"width": 64, "height": 48}
DECISIONS = {"task": "viewpoint-v1", "budget_s": 6, "render_options": SMALL}


def fly(env):
    """The number of steps, and the mission's length."""
    _, info = env.reset(seed=1)
    steps, ended = 0, False
    while not ended:
        _, _, ended, _, info = env.step(np.flatnonzero(info["action_mask"])[-1])
        steps += 1
    return steps, info["time_s"]


def test_a_video_is_as_long_as_its_mission():
    with (
        DroneEnv(**DECISIONS, render_mode="rgb_array_list") as env,
        DroneEnv(**DECISIONS, render_mode="rgb_array") as one,
    ):
        steps, time_s = fly(env)
        frames = env.render()
        assert (len(frames) - 1) / env.metadata["render_fps"] == pytest.approx(time_s)
        assert len(frames) > 3 * steps
        assert env.render() == []
        fly(one)
        assert np.array_equal(frames[-1], one.render())
        assert not np.array_equal(frames[-1], frames[0])


def test_the_window_shows_each_frame_at_its_time(monkeypatch):
    slept_s = []
    monkeypatch.setattr(_window, "time", SimpleNamespace(monotonic=lambda: 100 + sum(slept_s), sleep=slept_s.append))
    with DroneEnv(**DECISIONS, render_mode="human") as env, DroneEnv(**DECISIONS, render_mode="rgb_array") as one:
        _, time_s = fly(env)
        assert sum(slept_s) == pytest.approx(time_s)
        assert env.render() is None
        fly(one)
        assert np.array_equal(pygame.surfarray.array3d(pygame.display.get_surface()).swapaxes(0, 1), one.render())
        pygame.event.post(pygame.event.Event(pygame.QUIT))
        assert fly(env)[1] == time_s
        assert not pygame.display.get_init()


def test_a_recording_is_that_of_the_command(tmp_path):
    ours, theirs = tmp_path / "ours.json.gz", tmp_path / "theirs.json.gz"
    cli("run", "--task", "solo-v1", "--policy", "reactive", "--seed", "2", "--record", theirs)
    with ParallelEnv(task="solo-v1", expert="reactive", record=ours) as env:
        env.reset(seed=2)
        while env.agents:
            env.step(env.expert_actions())
        recordings = [json.loads(gzip.decompress(path.read_bytes())) for path in (ours, theirs)]
    # The command shows each policy's own map, and an environment what each drone's percepts give.
    assert all(drone.pop("map")["cells"] for recording in recordings for drone in recording["drones"])
    assert recordings[0] == recordings[1] | {"policy": "python"}


def test_episodes_that_are_cut_short_get_their_replays(tmp_path):
    with DroneEnv(task="solo-v1", record=tmp_path / "all") as env:
        for seed, options in [(1, None), (2, {"record": tmp_path / "one.html"}), (3, None)]:
            env.reset(seed=seed, options=options)
            env.step(env.action_space.sample())
        with pytest.raises(InputError, match="Cannot write"):
            env.reset(options={"record": tmp_path / "all" / "seed-1.html" / "below a file"})
    pages = sorted(tmp_path.rglob("*.html"))
    assert [path.name for path in pages] == ["seed-1.html", "seed-3.html", "one.html"]
    assert all("python on solo-v1" in path.read_text("utf-8") for path in pages)
