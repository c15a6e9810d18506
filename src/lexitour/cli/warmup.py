"""`lexitour warmup`."""

import time

from lexitour.cli import terminal
from lexitour.cli.options import QuietFlag
from lexitour.model.errors import LexitourError


def warmup(quiet: QuietFlag = False) -> None:
    """Compile now whatever the install lacks, for images and CI.

    The code is kept, so that no later run has to wait for it.
    """
    from lexitour.cli.progress import compile_note
    from lexitour.jit.building import warm_up

    if quiet:
        terminal.silence_notes()
    began = time.perf_counter()
    with compile_note():
        is_kept = warm_up()
    if not is_kept:
        raise LexitourError(
            "no folder takes the compiled code; set NUMBA_CACHE_DIR to one that does"
        )
    if not quiet:
        terminal.answer(f"Ready after {time.perf_counter() - began:.1f} s.\n")
