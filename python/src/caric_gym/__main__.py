"""The `caric-gym` command."""

import os
import signal
import subprocess
import sys

from caric_gym._errors import ServerError
from caric_gym._locate import cli_command, cli_environment


def _run_to_its_end(command: list[str]) -> int:
    """The console sends Ctrl-C to the command too, which saves its work. Interrupted, `subprocess` would kill it."""
    for name in ("SIGINT", "SIGBREAK"):
        if hasattr(signal, name):
            # Not SIG_IGN, which a child may inherit.
            signal.signal(getattr(signal, name), lambda *_: None)
    return subprocess.call(command, env=cli_environment())


def main() -> None:
    try:
        command = [*cli_command(), *sys.argv[1:]]
        if os.name == "posix":
            os.execve(command[0], command, cli_environment())
        # On Windows, exec would return to the shell before the command has ended.
        sys.exit(_run_to_its_end(command))
    except (ServerError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
