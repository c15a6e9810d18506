"""`lexitour warmup`."""

import time

from lexitour.cli import terminal
from lexitour.cli.options import QuietFlag


def warmup(quiet: QuietFlag = False) -> None:
    """Compile the search now, for images and CI.

    The code is cached, so that no later run has to wait for it.
    """
    from lexitour.cli.progress import compile_note
    from lexitour.solving import warm_up

    if quiet:
        terminal.silence_notes()
    began = time.perf_counter()
    with compile_note():
        warm_up()
    if not quiet:
        terminal.answer(f"Ready after {time.perf_counter() - began:.1f} s.\n")
