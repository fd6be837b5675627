"""The `stoop` program."""

import signal
import sys

from ._native import run_program


def main() -> None:
    """Run the program with this process's arguments, and exit."""
    # Python's own handler would only note a Ctrl-C for later.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(run_program(["stoop", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
