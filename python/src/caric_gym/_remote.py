"""An environment that a child process has opened."""

import secrets
from typing import Any

from caric_gym._server import Server
from caric_gym._spaces import space_from_json


class Remote(Server):
    """A server with its environment's agents and spaces."""

    def __init__(self, **request: object) -> None:
        super().__init__()
        try:
            self.description: dict[str, Any] = self.call("open", request)
        except BaseException:
            self.close()
            raise
        self.possible_agents: list[str] = self.description["possibleAgents"]
        self.observation_space = space_from_json(self.description["observationSpace"])
        self.action_space = space_from_json(self.description["actionSpace"])
        self.state_space = space_from_json(self.description["stateSpace"])
        self.seeded = False

    def reset(self, seed: object, scenario: str | None = None) -> Any:
        """As in Gymnasium, environments that were never given a seed differ from one another."""
        if seed is None and not self.seeded:
            seeds = self.description["trainingSeeds"]
            seed = seeds["first"] + secrets.randbelow(seeds["count"])
        given = {"seed": seed, "scenario": scenario}
        result = self.call("reset", {key: value for key, value in given.items() if value is not None})
        self.seeded = True
        return result
