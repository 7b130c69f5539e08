"""An environment that a child process has opened."""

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
