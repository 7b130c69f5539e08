"""The `caric-gym` command."""

import os
import subprocess
import sys

from caric_gym._errors import ServerError
from caric_gym._locate import cli_command


def main() -> None:
    try:
        command = [*cli_command(), *sys.argv[1:]]
        if os.name == "posix":
            os.execv(command[0], command)
        # On Windows, exec would return to the shell before the command has ended.
        sys.exit(subprocess.call(command))
    except (ServerError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
