"""Trains the drones of team-v2 with TorchRL, and compares them with the baselines on test scenes.

One actor serves all drones. It first imitates the scripted `reactive` (DAgger), and then learns by MAPPO. It is a
pointer network: it scores each row of the observation's tables, and picks one row to fly to and one to look at.

pip install ./python torchrl
python python/examples/torchrl_mappo.py

That takes under two CPU minutes. In one run it reached a mean Q of 477 on 20 test scenes, where `reactive` had 483.
So few iterations of MAPPO only show the wiring.
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from gymnasium.spaces import unflatten
from tensordict.nn import TensorDictModule, TensorDictSequential
from torch import Tensor, nn
from torch.distributions import Categorical, Independent
from torchrl.envs import PettingZooWrapper
from torchrl.modules import MLP, ProbabilisticActor
from torchrl.objectives import ClipPPOLoss, ValueEstimators

import caric_gym

TASK = "team-v2"
EPISODES = 4  # in each iteration
BATCH = 128
REWARD_SCALE = 0.05
OBSERVATION, ACTION, VALUE = ("drones", "observation"), ("drones", "action"), ("drones", "state_value")
LOGITS, CHOICE = ("drones", "logits"), ("drones", "choice")
UNIT_M, GOAL_M, SPOT_M = 20, 5, 10  # What 1 stands for: in the tables, and in the two halves of an action.

# For each table: how many of its nearest rows to read, and the first column of its route, which ends with the length.
TABLES = {"surfaces": (32, 18), "frontiers": (8, 4), "teammates": (2, 9)}


class Pointer(nn.Module):
    """Gives the logits of two choices, [..., 2, rows]. The last row is the way home."""

    def __init__(self, env: caric_gym.ParallelEnv) -> None:
        super().__init__()
        agent = env.possible_agents[0]
        self.message_size = env.action_space(agent).shape[0] - 6
        # Where each part lies in the flat observation.
        at = unflatten(env.structured_observation_space, np.arange(env.observation_space(agent).shape[0]))
        self.tables = [torch.tensor(at[name]["features"][:rows]).long() for name, (rows, _) in TABLES.items()]
        self.home, self.gimbal, self.odometry = (
            torch.tensor(at[name]).long() for name in ("home", "gimbal", "odometry")
        )
        self.status = torch.tensor(at["mission"]["status"]).long()
        # A row's own columns, but for two vectors, and seven features. Home has three.
        sizes = [table.shape[1] - 6 + 7 for table in self.tables] + [3]
        self.scorers = nn.ModuleList(MLP(size, 2, num_cells=[32], activation_class=nn.ReLU) for size in sizes)

    def forward(self, observation: Tensor) -> Tensor:
        gimbal, status, home = (observation[..., None, at] for at in (self.gimbal, self.status, self.home))
        pitch, yaw = gimbal[..., 0] * np.radians(80), gimbal[..., 1] * np.radians(90)
        camera = torch.stack([pitch.cos() * yaw.cos(), pitch.cos() * yaw.sin(), -pitch.sin()], -1)
        velocity = observation[..., None, self.odometry[3:6]]
        logits = []
        for scorer, table, (_, route) in zip(self.scorers, self.tables, TABLES.values(), strict=False):
            rows = observation[..., table]
            distance = rows[..., :3].norm(dim=-1, keepdim=True)
            direction = rows[..., :3] / (distance + 1e-6)
            own = torch.cat([distance, rows[..., 3:route], rows[..., route + 3 :]], -1)
            # Angles and lengths mean the same whichever way the drone faces. Only a surface has a normal.
            normal = rows[..., 3:6] * (table is self.tables[0])
            pairs = (direction, camera), (direction, velocity), (direction, normal), (normal, camera)
            cosines = [(a * b).sum(-1, keepdim=True) for a, b in pairs]
            explorer = status[..., 2:3].expand_as(distance)
            features = torch.cat([(4 * own).asinh(), *cosines, rows[..., -1:] > 0, explorer], -1)
            # An unused row is all zeros.
            logits.append(scorer(features).masked_fill(distance == 0, -1e4))
        spare_s = 600 * status[..., 1:2] - 20 * home[..., 3:4]
        logits.append(self.scorers[-1](torch.cat([(10 - spare_s).clamp(0, 10), status[..., 2:4]], -1)))
        return 3 * torch.cat(logits, -2).transpose(-1, -2)

    def offers(self, observation: Tensor) -> Tensor:
        """The half of a `guided` action that each choice stands for, [..., 2, rows, 3]."""
        home = observation[..., None, self.home[:3]]
        ways, offsets = [], []
        for table, (_, route) in zip(self.tables, TABLES.values(), strict=True):
            rows = observation[..., table]
            ways.append(torch.where(rows[..., -1:] > 0, rows[..., route : route + 3], rows[..., :3]))
            offsets.append(rows[..., :3])
        goals, spots = torch.cat([*ways, home], -2) / GOAL_M, torch.cat([*offsets, home], -2) / SPOT_M
        halves = UNIT_M * torch.stack([goals, spots], -3)
        return halves / halves.norm(dim=-1, keepdim=True).clamp(min=1)

    def action(self, observation: Tensor, choice: Tensor) -> Tensor:
        """Its message is all zeros."""
        halves = self.offers(observation).take_along_dim(choice[..., None, None], -2)
        return nn.functional.pad(halves.flatten(-3), (0, self.message_size))

    @torch.no_grad()
    def act(self, observation: np.ndarray) -> Tensor:
        """The action of the likeliest choices."""
        seen = torch.from_numpy(observation)
        return self.action(seen, self(seen).argmax(-1))


def descend(optimizer: torch.optim.Optimizer, loss: Tensor) -> None:
    optimizer.zero_grad()
    loss.backward()
    nn.utils.clip_grad_norm_(optimizer.param_groups[0]["params"], 1.0)
    optimizer.step()


def imitate(network: Pointer, iterations: int, seed: int) -> None:
    """The expert flies first, and then more and more the network, while the expert labels every observation."""
    optimizer = torch.optim.Adam(network.parameters(), 5e-3, fused=True)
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
                        actions = {agent: network.act(observations[agent]) for agent in actions}
                    observations, *_ = env.step(actions)
            for rows in torch.randint(len(seen), (100, BATCH)).tolist():
                inputs, targets = (torch.stack([column[row] for row in rows]).float() for column in (seen, labels))
                # The likelihood of the expert's action, under a mixture of Gaussians around the offers.
                misses = (network.offers(inputs) - targets[:, :6].view(-1, 2, 1, 3)).square().sum(-1)
                descend(optimizer, loss := -(network(inputs).log_softmax(-1) - 8 * misses).logsumexp(-1).mean())
            print(f"Imitation {iteration + 1}: loss {loss.item():.3f}")


def mappo(env: PettingZooWrapper, network: Pointer, iterations: int) -> None:
    """Each drone acts on its own observation. The critic, which only training uses, sees the true state."""
    drones = env.full_action_spec[ACTION].shape[0]

    def both_choices(logits: Tensor) -> Independent:
        return Independent(Categorical(logits=logits), 1)

    head = TensorDictModule(network, [OBSERVATION], [LOGITS])
    actor = ProbabilisticActor(head, [LOGITS], [CHOICE], distribution_class=both_choices, return_log_prob=True)
    policy = TensorDictSequential(actor, TensorDictModule(network.action, [OBSERVATION, CHOICE], [ACTION]))
    values = nn.Sequential(MLP(env.state_space.shape[0], drones, num_cells=[64, 64]), nn.Unflatten(-1, (drones, 1)))
    objective = ClipPPOLoss(actor, TensorDictModule(values, ["state"], [VALUE]), entropy_bonus=False, reduction="none")
    ends = {key: ("drones", key) for key in ("reward", "done", "terminated")}
    objective.set_keys(action=CHOICE, value=VALUE, **ends)
    objective.make_value_estimator(ValueEstimators.GAE, gamma=0.97, lmbda=0.9)
    optimizer = torch.optim.Adam(objective.parameters(), 5e-4, fused=True)
    for iteration in range(iterations):
        with torch.no_grad():
            steps = torch.cat([env.rollout(10_000, policy) for _ in range(EPISODES)])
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
    parser.add_argument("--imitation", type=int, default=5, help="iterations of DAgger")
    parser.add_argument("--iterations", type=int, default=5, help="iterations of MAPPO")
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
    network = Pointer(team)
    imitate(network, arguments.imitation, 2 * arguments.seed)
    mappo(env, network, arguments.iterations)
    env.close()

    where = {"task": TASK, "seeds": arguments.seeds, "out": arguments.out}
    print(caric_gym.evaluate(lambda agent: network.act, name="torchrl", **where))
    torch.save(network.state_dict(), arguments.out / "actor.pt")
    print(f"Report: {arguments.out / 'report.html'}")


if __name__ == "__main__":
    main()
