"""BenchMARL, which needs an older TorchRL than the other tests."""

import pytest
import torch
from benchmarl.algorithms import MappoConfig, QmixConfig
from benchmarl.experiment import Experiment, ExperimentConfig
from benchmarl.models import MlpConfig

from caric_gym.benchmarl import CaricTask
from helpers import CRASHING, LIBRARY_TASKS
from networks import learned, weights


@pytest.mark.parametrize("task", LIBRARY_TASKS)
def test_a_mappo_iteration(task, flights, tmp_path):
    config = ExperimentConfig.get_from_yaml()
    config.max_n_iters, config.max_n_frames = 1, None
    config.on_policy_collected_frames_per_batch = config.evaluation_interval = 240
    config.on_policy_minibatch_size = 120
    config.on_policy_n_envs_per_worker = config.on_policy_n_minibatch_iters = config.evaluation_episodes = 1
    config.evaluation = task == "solo-v1"  # In a team, the crash must be in the batch that is learned from.
    config.loggers, config.save_folder, config.render = ["csv"], str(tmp_path), False
    model = MlpConfig(num_cells=[16], layer_class=torch.nn.Linear, activation_class=torch.nn.Tanh)
    for seed in flights.until_a_crash(task):
        experiment = Experiment(CaricTask(task, CRASHING), MappoConfig.get_from_yaml(), model, seed=seed, config=config)
        before = weights(experiment.policy)
        experiment.run()
        assert experiment.n_iters_performed == 1
        assert learned(before, experiment.policy)


@pytest.mark.parametrize("parallel", [False, True])
def test_workers_and_the_test_environment_fly_apart_and_repeat(parallel, tmp_path):
    def flown(folder):
        config = ExperimentConfig.get_from_yaml()
        config.max_n_iters, config.max_n_frames, config.parallel_collection = 1, None, parallel
        config.on_policy_collected_frames_per_batch = config.evaluation_interval = config.on_policy_minibatch_size = 8
        config.on_policy_n_envs_per_worker, config.on_policy_n_minibatch_iters, config.evaluation_episodes = 2, 1, 2
        config.loggers, config.save_folder, config.render = [], str(tmp_path), False
        # Each episode that takes a step leaves a file named after its seed, whatever process flies it.
        task = CaricTask("solo-v1", {"max_cycles": 2, "record": folder})
        Experiment(task, MappoConfig.get_from_yaml(), MlpConfig.get_from_yaml(), seed=0, config=config).run()
        return {int(file.stem.removeprefix("seed-")) for file in folder.iterdir()}

    seeds = flown(tmp_path / "first")
    assert len(seeds) == 2 * 2 + 2
    assert min(seeds) >= 1_000_000
    assert flown(tmp_path / "again") == seeds


def test_qmix_learns_from_the_discrete_form_of_a_team(tmp_path):
    config = ExperimentConfig.get_from_yaml()
    config.max_n_iters, config.max_n_frames = 3, None
    config.off_policy_collected_frames_per_batch, config.evaluation_interval = 200, 600
    config.off_policy_n_envs_per_worker = config.evaluation_episodes = 1
    config.off_policy_n_optimizer_steps, config.off_policy_train_batch_size, config.off_policy_memory_size = 5, 32, 600
    config.loggers, config.save_folder, config.render = ["csv"], str(tmp_path), False
    task = CaricTask("team-v2", {"action": {"type": "guided", "discrete": True}})
    model = MlpConfig(num_cells=[32], layer_class=torch.nn.Linear, activation_class=torch.nn.Tanh)
    experiment = Experiment(task, QmixConfig.get_from_yaml(), model, seed=0, config=config)
    before = weights(experiment.policy)
    experiment.run()
    assert experiment.n_iters_performed == 3
    assert learned(before, experiment.policy)
