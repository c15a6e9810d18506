"""The command line. Each command imports what it needs when it runs, so that start-up is quick."""

import gc
import sys

from lexitour.cli.exits import ExitCode


def main() -> None:
    """Run the `lexitour` command, and exit with its code."""
    # Importing makes many objects and no garbage; at the usual threshold it is scanned in vain.
    gc.set_threshold(200_000)
    try:
        from lexitour.cli.app import run

        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        code = ExitCode.INTERRUPTED
    gc.freeze()  # spares the interpreter a last collection on its way out
    sys.exit(int(code))
