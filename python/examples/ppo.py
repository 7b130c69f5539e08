"""Trains the drone of solo-v2 from scratch, by recurrent PPO in plain PyTorch. Nothing is imitated.

pip install ./python torch psutil
python python/examples/ppo.py --out out/ppo
caric-gym run --task solo-v2 --policy out/ppo/policy.py

The network is a pointer network. It scores each row of the observation's tables with weights that all rows share, and
picks one row to fly to and one to look at. That learns far sooner than a perceptron that has to give six coordinates.
"""

import argparse
import functools
import shutil
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil
import torch
from torch import Tensor, nn
from torch.distributions import Categorical

import caric_gym

TASK = "solo-v2"
options = {"flat": False}
"""`--policy` reads this, and gives the drone its observation as a dict of tables."""

ENVS, STEPS, CHUNK = 16, 64, 8  # A batch is ENVS x STEPS. Gradients flow through CHUNK steps of memory.
EPOCHS, MINIBATCHES = 3, 4
GAMMA, LAMBDA, CLIP, ENTROPY_COEF, LEARNING_RATE, REWARD_SCALE = 0.96, 0.85, 0.2, 0.003, 3e-3, 0.1
ROW, MEMORY = 32, 64
SURFACES, FRONTIERS = 48, 8  # The nearest of each.
UNIT_M, GOAL_M, SPOT_M = 20, 5, 10  # What 1 stands for: in the tables, and in the two halves of an action.


def encode(observation: dict) -> dict[str, Tensor]:
    """A batch of observations as one table of places, with the way to each, and as the drone's own state."""
    surfaces, frontiers = observation["surfaces"], observation["frontiers"]
    home, gimbal = observation["home"], observation["gimbal"]
    count = len(home)
    # Every row gets the columns of `surfaces`: offset 0-2, normal 3-5, area 7, waypoint 18-20 and path length 21.
    rows = np.zeros((count, SURFACES + FRONTIERS + 1, 24), np.float32)
    rows[:, :SURFACES, :22] = surfaces["features"][:, :SURFACES]
    rows[:, SURFACES:-1, [0, 1, 2, 7, 18, 19, 20, 21]] = frontiers["features"][:, :FRONTIERS]
    rows[:, -1, :3] = rows[:, -1, 18:21] = home[:, :3]
    rows[:, SURFACES:-1, 22] = rows[:, -1, 23] = 1
    used = np.hstack([surfaces["mask"][:, :SURFACES], frontiers["mask"][:, :FRONTIERS], np.ones((count, 1))])

    offset, normal, waypoint = rows[..., :3], rows[..., 3:6], rows[..., 18:21]
    way = np.where(rows[..., 21:22] > 0, waypoint, offset)
    distance = np.linalg.norm(offset, axis=-1, keepdims=True)
    direction = offset / (distance + 1e-6)
    pitch, yaw = gimbal[:, 0] * np.radians(80), gimbal[:, 1] * np.radians(90)
    camera = np.stack([np.cos(pitch) * np.cos(yaw), np.cos(pitch) * np.sin(yaw), -np.sin(pitch)], -1)
    velocity = observation["odometry"][:, None, 3:6]
    # Angles and lengths mean the same whichever way the drone faces, so they are what the network gets.
    cosines = [direction * normal, direction * camera[:, None], normal * camera[:, None], direction * velocity]
    sizes = np.log1p(4 * np.concatenate([distance, rows[..., 6:18], rows[..., 21:]], -1))
    places = np.concatenate(
        [
            *(each.sum(-1, keepdims=True) for each in cosines),
            sizes,
            direction[..., 2:],
            normal[..., 2:],
            rows[..., 21:22] > 0,
        ],
        -1,
    )
    status = observation["mission"]["status"]
    speed = np.linalg.norm(velocity, axis=-1)
    spare = np.clip(status[:, 1:2] * 600 - home[:, 3:4] * 20, -5, 10) / 5  # The time left after a flight home.
    own = np.hstack([status[:, [0, 3]], spare, home[:, 3:], speed, gimbal[:, :2]])
    tensors = {"places": places, "own": own, "used": used, "way": way, "offset": offset}
    return {key: torch.as_tensor(value, dtype=torch.float32) for key, value in tensors.items()}


def decode(seen: dict[str, Tensor], choices: Tensor) -> Tensor:
    """The `guided` action that flies for the first chosen row and looks at the second."""
    batch = torch.arange(len(choices))
    goal, spot = seen["way"][batch, choices[:, 0]] / GOAL_M, seen["offset"][batch, choices[:, 1]] / SPOT_M
    return torch.cat(
        [UNIT_M * part / (UNIT_M * part.norm(dim=-1, keepdim=True)).clamp(min=1) for part in (goal, spot)], -1
    )


class Network(nn.Module):
    """The actor and the critic, which share all but their last layers."""

    def __init__(self, place_size: int = 23, own_size: int = 8) -> None:
        super().__init__()
        self.embed = nn.Sequential(nn.Linear(place_size, ROW), nn.ReLU())
        self.remember = nn.GRUCell(2 * ROW + own_size, MEMORY)
        self.context = nn.Linear(MEMORY + own_size, ROW)
        self.mix = nn.Linear(ROW, ROW)
        self.score, self.direct = nn.Linear(ROW, 2), nn.Linear(place_size, 2)
        self.value = nn.Sequential(nn.Linear(MEMORY + own_size, 64), nn.ReLU(), nn.Linear(64, 1))
        for weights in (*self.score.parameters(), *self.direct.parameters()):
            nn.init.zeros_(weights)

    def forward(self, seen: dict[str, Tensor], memory: Tensor, starts: Tensor) -> tuple[Categorical, Tensor, Tensor]:
        """Inputs are [step, drone, ...]. `starts` is 1 where an episode begins. The choices are [step, drone, 2]."""
        used = seen["used"].unsqueeze(-1)
        rows = self.embed(seen["places"]) * used
        summaries = torch.cat([rows.amax(-2), rows.mean(-2), seen["own"]], -1)
        memories = []
        for summary, start in zip(summaries, starts, strict=True):
            memories.append(memory := self.remember(summary, memory * (1 - start[:, None])))
        state = torch.cat([torch.stack(memories), seen["own"]], -1)
        hidden = torch.relu(self.mix(rows) + self.context(state).unsqueeze(-2))
        logits = 3 * (self.score(hidden) + self.direct(seen["places"])) - 1e9 * (1 - used)
        return Categorical(logits=logits.transpose(-1, -2), validate_args=False), self.value(state)[..., 0], memory


def mapped(change: Callable, tree: Any) -> Any:
    return {key: mapped(change, part) for key, part in tree.items()} if isinstance(tree, dict) else change(tree)


def one_step(network: Network, seen: dict[str, Tensor], memory: Tensor, starts: Tensor) -> tuple:
    return network(mapped(lambda part: part[None], seen), memory, starts[None])


def policy_of(network: Network) -> caric_gym.Policy:
    """Each drone has its own memory, and takes its likeliest choices."""

    def make(agent: str) -> Callable:
        memory = torch.zeros(1, MEMORY)

        @torch.no_grad()
        def act(observation: dict) -> Tensor:
            nonlocal memory
            seen = encode(mapped(lambda part: part[None], observation))
            choices, _, memory = one_step(network, seen, memory, torch.zeros(1))
            return decode(seen, choices.mode[0])[0]

        return act

    return make


@functools.cache
def saved_network() -> Network:
    network = Network()
    network.load_state_dict(torch.load(Path(__file__).with_name("actor.pt")))
    return network


def policy(agent: str) -> Callable:
    """What `--policy` calls, in the copy of this file that training leaves beside its weights."""
    return policy_of(saved_network())(agent)


def batches(network: Network, envs: caric_gym.VectorEnv, seed: int) -> Iterator[tuple[dict, list[float]]]:
    """Flies on for ever. Gives each batch with its advantages, and the Q of the episodes that ended in it."""
    step = envs.reset(seed=seed)
    memory, starts = torch.zeros(ENVS, MEMORY), torch.ones(ENVS)
    seen = encode(mapped(lambda part: part[:, 0], step.observations))
    while True:
        steps, scores = [], []
        with torch.no_grad():
            for _ in range(STEPS):
                choices, value, after = one_step(network, seen, memory, starts)
                chosen = choices.sample()
                step = envs.step(decode(seen, chosen[0]).numpy()[:, None])
                ended = torch.as_tensor(step.episode_ended).float()
                reward = REWARD_SCALE * torch.as_tensor(step.rewards[:, 0]).float()
                taken = {"chosen": chosen[0], "log_prob": choices.log_prob(chosen)[0].sum(-1), "value": value[0]}
                steps.append(seen | taken | {"memory": memory, "starts": starts, "reward": reward, "ended": ended})
                scores += step.q[step.episode_ended].tolist()
                seen, memory, starts = encode(mapped(lambda part: part[:, 0], step.observations)), after, ended
            later, advantage = one_step(network, seen, memory, starts)[1][0], 0
        for each in reversed(steps):  # Generalized advantage estimation.
            discount = GAMMA * (1 - each["ended"])
            advantage = each["reward"] + discount * (later + LAMBDA * advantage) - each["value"]
            each["advantage"], later = advantage, each["value"]
        yield {key: torch.stack([each[key] for each in steps]) for key in steps[0]}, scores


def update(network: Network, optimizer: torch.optim.Optimizer, batch: dict[str, Tensor]) -> None:
    """PPO's clipped objective, on chunks that each start from the memory that the drone had."""
    batch["return"] = batch["advantage"] + batch["value"]
    batch["advantage"] = (batch["advantage"] - batch["advantage"].mean()) / (batch["advantage"].std() + 1e-8)
    chunks = mapped(lambda part: torch.cat(part.split(CHUNK), 1), batch)
    for _ in range(EPOCHS):
        for picked in torch.randperm(ENVS * STEPS // CHUNK).chunk(MINIBATCHES):
            part = {key: value[:, picked] for key, value in chunks.items()}
            choices, value, _ = network(part, part["memory"][0], part["starts"])
            ratio = (choices.log_prob(part["chosen"]).sum(-1) - part["log_prob"]).exp()
            gain = torch.min(ratio * part["advantage"], ratio.clamp(1 - CLIP, 1 + CLIP) * part["advantage"])
            loss = 0.25 * (value - part["return"]) ** 2 - gain - ENTROPY_COEF * choices.entropy().sum(-1)
            optimizer.zero_grad()
            loss.mean().backward()
            nn.utils.clip_grad_norm_(network.parameters(), 0.5)
            optimizer.step()


def cpu_minutes() -> float:
    """Of this process and the simulator's."""
    return (time.process_time() + sum(sum(child.cpu_times()[:2]) for child in psutil.Process().children())) / 60


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--iterations", type=int, default=150, help=f"batches of {ENVS * STEPS} steps")
    parser.add_argument("--seed", type=int, default=0, help="decides the network and the training scenes")
    parser.add_argument("--seeds", default="0-49", help="the test seeds")
    parser.add_argument("--out", type=Path, default=Path("out/ppo"), help="for the policy and its evaluation")
    arguments = parser.parse_args()
    if arguments.out.exists():
        parser.error(f"{arguments.out} exists. Choose another --out.")
    # The network is small, and more threads would only take cores from the simulator.
    torch.set_num_threads(1)
    torch.manual_seed(arguments.seed)

    network = Network()
    optimizer = torch.optim.Adam(network.parameters(), LEARNING_RATE, eps=1e-5)
    schedule = torch.optim.lr_scheduler.LinearLR(optimizer, 1, 0.05, arguments.iterations)
    recent: list[float] = []
    with caric_gym.VectorEnv(task=TASK, num_envs=ENVS, training=True, **options) as envs:
        for iteration, (batch, scores) in zip(
            range(1, arguments.iterations + 1), batches(network, envs, arguments.seed), strict=False
        ):
            update(network, optimizer, batch)
            schedule.step()
            recent += scores
            if recent and (iteration % 10 == 0 or iteration <= 2):
                print(
                    f"{iteration * ENVS * STEPS:>9,} steps, {cpu_minutes():4.1f} CPU minutes: Q {np.mean(recent):.0f}"
                )
                recent = []

    arguments.out.mkdir(parents=True)
    torch.save(network.state_dict(), arguments.out / "actor.pt")
    shutil.copy(__file__, arguments.out / "policy.py")
    where = {"task": TASK, "seeds": arguments.seeds, "out": arguments.out / "test"}
    print(caric_gym.evaluate(policy_of(network), name="ppo", **where, **options))


if __name__ == "__main__":
    main()
