"""PettingZoo and Gymnasium environments for CARIC. The simulator runs in a child process, `caric-gym serve`."""

import gymnasium

from caric_gym._drone import DroneEnv
from caric_gym._errors import InputError, ServerError, VersionError
from caric_gym._options import EnvOptions
from caric_gym._parallel import ParallelEnv, parallel_env
from caric_gym._vector import VectorEnv, VectorStep

__all__ = [
    "DroneEnv",
    "EnvOptions",
    "InputError",
    "ParallelEnv",
    "ServerError",
    "VectorEnv",
    "VectorStep",
    "VersionError",
    "parallel_env",
]

gymnasium.register("CaricGym/Drone-v0", entry_point="caric_gym:DroneEnv")
