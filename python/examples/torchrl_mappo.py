"""Trains the drones of team-v1 with TorchRL, and compares them with the baselines on test scenes.

One actor serves all drones. It first imitates the scripted `reactive` (DAgger), and then learns by MAPPO.

pip install ./python torchrl
python python/examples/torchrl_mappo.py
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from tensordict.nn import AddStateIndependentNormalScale, TensorDictModule
from torch import nn
from torchrl.envs import PettingZooWrapper
from torchrl.modules import MLP, IndependentNormal, ProbabilisticActor
from torchrl.objectives import ClipPPOLoss, ValueEstimators

import caric_gym

TASK = "team-v1"
EPISODES = 4  # in each iteration
BATCH = 128
REWARD_SCALE = 0.05
OBSERVATION, ACTION, VALUE = ("drones", "observation"), ("drones", "action"), ("drones", "state_value")


def descend(optimizer: torch.optim.Optimizer, loss: torch.Tensor) -> None:
    optimizer.zero_grad()
    loss.backward()
    nn.utils.clip_grad_norm_(optimizer.param_groups[0]["params"], 1.0)
    optimizer.step()


def imitate(network: nn.Module, iterations: int, seed: int) -> None:
    """The expert flies first, and then more and more the network, while the expert labels every observation."""
    optimizer = torch.optim.AdamW(network.parameters(), 1e-3, weight_decay=0.1, fused=True)
    seen, labels = [], []
    with caric_gym.parallel_env(task=TASK, expert="reactive", training=True) as env:
        env.reset(seed=seed)
        for iteration in range(iterations):
            for _ in range(EPISODES):
                observations, _ = env.reset()
                while env.agents:
                    actions = env.expert_actions()
                    seen += [torch.from_numpy(observations[agent]).half() for agent in actions]
                    labels += map(torch.from_numpy, actions.values())
                    if torch.rand(()) < iteration / iterations:
                        actions = {agent: network(torch.from_numpy(observations[agent])).detach() for agent in actions}
                    observations, *_ = env.step(actions)
            for rows in torch.randint(len(seen), (200, BATCH)).tolist():
                inputs, targets = (torch.stack([column[row] for row in rows]).float() for column in (seen, labels))
                descend(optimizer, loss := nn.functional.mse_loss(network(inputs), targets))
            print(f"Imitation {iteration + 1}: loss {loss.item():.3f}")


def mappo(env: PettingZooWrapper, network: nn.Module, iterations: int) -> None:
    """Each drone acts on its own observation. The critic, which only training uses, sees the true state."""
    drones, actions = env.full_action_spec[ACTION].shape
    spread = AddStateIndependentNormalScale(actions, init_value=-1.5)
    head = TensorDictModule(nn.Sequential(network, spread), [OBSERVATION], [("drones", "loc"), ("drones", "scale")])
    actor = ProbabilisticActor(
        head, head.out_keys, [ACTION], distribution_class=IndependentNormal, return_log_prob=True
    )
    values = nn.Sequential(MLP(env.state_space.shape[0], drones, num_cells=[64, 64]), nn.Unflatten(-1, (drones, 1)))
    objective = ClipPPOLoss(actor, TensorDictModule(values, ["state"], [VALUE]), entropy_bonus=False, reduction="none")
    ends = {key: ("drones", key) for key in ("reward", "done", "terminated")}
    objective.set_keys(action=ACTION, value=VALUE, **ends)
    objective.make_value_estimator(ValueEstimators.GAE, gamma=0.97, lmbda=0.9)
    optimizer = torch.optim.Adam(objective.parameters(), 5e-5, fused=True)
    for iteration in range(iterations):
        with torch.no_grad():
            steps = torch.cat([env.rollout(10_000, actor) for _ in range(EPISODES)])
            mean_return = steps["next", "drones", "reward"].sum().item() / EPISODES
            steps["next", "drones", "reward"] *= REWARD_SCALE
            objective.value_estimator(steps, params=objective.critic_network_params)
        for _ in range(2):
            for rows in torch.randperm(len(steps)).split(BATCH):
                losses = objective(steps[rows])
                # A drone that has crashed keeps its place, and must not count.
                flying = steps["drones", "mask"][rows]
                descend(optimizer, (losses["loss_objective"] + losses["loss_critic"])[flying].mean())
        print(f"MAPPO {iteration + 1}: team return {mean_return:.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--imitation", type=int, default=10, help="iterations of DAgger")
    parser.add_argument("--iterations", type=int, default=10, help="iterations of MAPPO")
    parser.add_argument("--seed", type=int, default=0, help="decides the network and the training scenes")
    parser.add_argument("--seeds", default="0-19", help="the test seeds")
    parser.add_argument("--out", type=Path, default=Path("out/torchrl-mappo"), help="for the actor and the report")
    arguments = parser.parse_args()
    # The network is small, and more threads would only take cores from the simulator.
    torch.set_num_threads(1)
    torch.manual_seed(arguments.seed)

    # With training=True, no seed leads to a test scene.
    team = caric_gym.parallel_env(task=TASK, training=True)
    groups = {"drones": team.possible_agents}
    env = PettingZooWrapper(team, group_map=groups, return_state=True, use_mask=True, done_on_any=False)
    env.set_seed(2 * arguments.seed + 1)
    inputs, outputs = env.observation_spec[OBSERVATION].shape[-1], env.full_action_spec[ACTION].shape[-1]
    network = nn.Sequential(nn.Linear(inputs, 64), nn.LayerNorm(64), nn.ReLU(), nn.Linear(64, 64), nn.ReLU())
    network.append(nn.Linear(64, outputs))
    imitate(network, arguments.imitation, 2 * arguments.seed)
    mappo(env, network, arguments.iterations)
    env.close()

    @torch.no_grad()
    def act(observation: np.ndarray) -> torch.Tensor:
        return network(torch.from_numpy(observation))

    print(caric_gym.evaluate(lambda agent: act, task=TASK, seeds=arguments.seeds, name="torchrl", out=arguments.out))
    torch.save(network.state_dict(), arguments.out / "actor.pt")
    print(f"Report: {arguments.out / 'report.html'}")


if __name__ == "__main__":
    main()
