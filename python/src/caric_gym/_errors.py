"""The exceptions that the client raises."""


class InputError(ValueError):
    """A bad option, action or order of calls. The environment is as it was."""


class ServerError(RuntimeError):
    """The simulator's process could not be started, or it failed, died or was closed."""


class VersionError(ServerError):
    """The npm package and this client speak different versions of the protocol."""
