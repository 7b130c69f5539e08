import sys

import pytest

from caric_gym import ParallelEnv
from helpers import CLI


@pytest.fixture(autouse=True)
def built_checkout(monkeypatch):
    """The tests run against this checkout's build, whatever else is installed, and open no window."""
    monkeypatch.setenv("CARIC_GYM_CLI", str(CLI))
    monkeypatch.setenv("CARIC_GYM_PYTHON", sys.executable)
    monkeypatch.setenv("SDL_VIDEODRIVER", "dummy")


class Flights:
    """What all environments of a test have flown."""

    crashes = 0
    steps_after_a_crash = 0
    episodes = 0

    def went_through_a_crash(self, task):
        """A crash ends the episode of a lone drone. In a team the others must have flown on."""
        return self.crashes > 0 and self.episodes > 0 and (task.startswith("solo") or self.steps_after_a_crash > 0)

    def until_a_crash(self, task):
        """Seeds, for as long as no episode has gone through a crash."""
        for seed in range(20):
            yield seed
            if self.went_through_a_crash(task):
                return
        pytest.fail(f"No drone of {task} crashed.")


@pytest.fixture
def flights(monkeypatch):
    seen, step = Flights(), ParallelEnv.step

    def watched(env, actions):
        seen.steps_after_a_crash += 0 < len(env.agents) < len(env.possible_agents)
        result = step(env, actions)
        seen.crashes += sum(info["crashed"] for info in result[4].values())
        seen.episodes += bool(result[4]) and not env.agents
        return result

    monkeypatch.setattr(ParallelEnv, "step", watched)
    return seen
