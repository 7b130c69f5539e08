"""An environment that a child process has opened."""

from collections.abc import Mapping
from typing import Any

from caric_gym._errors import VersionError
from caric_gym._options import present
from caric_gym._server import Server
from caric_gym._spaces import space_from_json


def check_description(description: Mapping[str, Any]) -> None:
    """A simulator adds fields without a new version of the protocol, so an older one shows by lacking the newest."""
    if "rewardTerms" not in description:
        raise VersionError("The simulator is older than this client. Upgrade the npm package caric-gym.")


class Remote(Server):
    """A server with its environment's agents and spaces."""

    def __init__(self, **request: object) -> None:
        super().__init__()
        try:
            self.description: dict[str, Any] = self.call("open", present(request))
            check_description(self.description)
        except BaseException:
            self.close()
            raise
        self.possible_agents: list[str] = self.description["possibleAgents"]
        self.state_space = space_from_json(self.description["stateSpace"])
