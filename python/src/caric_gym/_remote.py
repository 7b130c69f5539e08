"""An environment that a child process has opened."""

import secrets
from collections.abc import Mapping
from typing import Any

from caric_gym._options import present
from caric_gym._server import Server
from caric_gym._spaces import space_from_json


class Remote(Server):
    """A server with its environment's agents and spaces."""

    def __init__(self, **request: object) -> None:
        super().__init__()
        try:
            self.description: dict[str, Any] = self.call("open", present(request))
        except BaseException:
            self.close()
            raise
        self.possible_agents: list[str] = self.description["possibleAgents"]
        self.state_space = space_from_json(self.description["stateSpace"])
        self.seeded = False

    def reset(self, seed: object, options: Mapping[str, Any]) -> Any:
        """As in Gymnasium, environments that were never given a seed differ from one another."""
        if seed is None and not self.seeded:
            seeds = self.description["trainingSeeds"]
            seed = seeds["first"] + secrets.randbelow(seeds["count"])
        result = self.call("reset", present({"seed": seed, **options}))
        self.seeded = True
        return result
