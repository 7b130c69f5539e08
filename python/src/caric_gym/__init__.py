"""PettingZoo and Gymnasium environments for CARIC. The simulator runs in a child process, `caric-gym serve`."""

import gymnasium

from caric_gym._actors import Policy
from caric_gym._drone import DroneEnv
from caric_gym._drone_map import DroneMap, MapObservation
from caric_gym._errors import InputError, ServerError, VersionError
from caric_gym._evaluate import Results, evaluate
from caric_gym._gym_vector import GymVectorEnv
from caric_gym._options import EnvOptions
from caric_gym._parallel import ParallelEnv, parallel_env
from caric_gym._truth import Truth
from caric_gym._turns import DecisionEnv, env
from caric_gym._vector import VectorEnv, VectorStep

__all__ = [
    "DecisionEnv",
    "DroneEnv",
    "DroneMap",
    "EnvOptions",
    "GymVectorEnv",
    "InputError",
    "MapObservation",
    "ParallelEnv",
    "Policy",
    "Results",
    "ServerError",
    "Truth",
    "VectorEnv",
    "VectorStep",
    "VersionError",
    "env",
    "evaluate",
    "parallel_env",
]

# Listed here so that an import starts no process. A test compares the list with the simulator's tasks.
_ONE_DRONE_TASKS = ("solo-v1", "solo-v2")

gymnasium.register("CaricGym/Drone-v0", entry_point="caric_gym:DroneEnv")
for _task in _ONE_DRONE_TASKS:
    gymnasium.register(
        f"CaricGym/{_task}",
        entry_point="caric_gym:DroneEnv",
        vector_entry_point="caric_gym:GymVectorEnv",
        kwargs={"task": _task},
    )
