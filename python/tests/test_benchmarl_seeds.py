"""The scenes of BenchMARL's environments. Stand-ins replay its calls, since the library itself needs PyTorch."""

import importlib
import multiprocessing
import pickle
import sys
from types import SimpleNamespace

import pytest

import caric_gym


class TaskClass:
    def __init__(self, name, config):
        self.name, self.config = name, config


def first_scene(env, seed, **_):
    """TorchRL's wrapper resets its environment with the seed."""
    env.reset(seed=seed)
    env.close()
    return env.unwrapped.episode_seed


@pytest.fixture
def task(monkeypatch):
    common = SimpleNamespace(PettingZooClass=TaskClass)
    monkeypatch.setitem(sys.modules, "benchmarl.environments.pettingzoo.common", common)
    monkeypatch.setitem(sys.modules, "torchrl.envs", SimpleNamespace(PettingZooWrapper=first_scene))
    yield importlib.import_module("caric_gym.benchmarl").CaricTask("solo-v1")
    del sys.modules["caric_gym.benchmarl"], caric_gym.benchmarl


def scenes(task, seed, call=lambda make: make()):
    """Of an experiment's test environment and two workers."""
    test = task.get_env_fun(10, True, seed, "cpu")()
    make = task.get_env_fun(10, True, seed, "cpu")
    return [test, call(make), call(make)]


def in_a_process(make):
    context = multiprocessing.get_context("fork")
    results = context.SimpleQueue()
    process = context.Process(target=lambda: results.put(make()))
    process.start()
    process.join()
    assert process.exitcode == 0
    return results.get()


def test_each_environment_has_training_scenes_of_its_own(task):
    first = scenes(task, 0)
    both = first + scenes(task, 1)
    assert len(set(both)) == 6
    assert min(both) >= 1_000_000
    assert scenes(task, 0, lambda make: pickle.loads(pickle.dumps(make))()) == first


def test_workers_in_processes_differ_and_repeat(task):
    first = scenes(task, 42, in_a_process)
    assert len(set(first)) == 3
    assert scenes(task, 42, in_a_process) == first
