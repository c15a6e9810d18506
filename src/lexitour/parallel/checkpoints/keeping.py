"""When a checkpoint is read, and when it is written."""

import contextlib
import logging
import math
import os
import threading
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from lexitour.core.network import Network, Walk, routes_of_walk
from lexitour.core.open_nodes import Codes, OpenNodes
from lexitour.core.reduction import one_city_walk, walk_of
from lexitour.core.run import Run
from lexitour.core.termination import deferring_termination
from lexitour.formats.json_text import parse_json
from lexitour.formats.reading import decode, read_bytes
from lexitour.formats.saving import require_writable, save
from lexitour.model.errors import LexitourError, naming
from lexitour.model.fingerprint import fingerprint
from lexitour.model.placed import Route
from lexitour.model.plans import labelled, routes_of
from lexitour.model.problem import Problem
from lexitour.model.wording import counted
from lexitour.parallel.checkpoints.document import Owner, State, checkpoint_text, state_of

_SHORTEST_PAUSE, _LONGEST_PAUSE = 1.0, 60.0
_PAUSE_PER_SAVE = 30  # so that saving takes at most a thirtieth of the time

log = logging.getLogger(__name__)


class Checkpoint:
    """One run's file."""

    def __init__(self, path: Path, problem: Problem, run: Run) -> None:
        self._path, self._problem, self._run = path, problem, run
        self._owner = Owner(fingerprint(problem), run.best)
        self._codes = Codes(problem._costs)

    def resume(self, network: Network | None) -> OpenNodes:
        """Give the run the file's plans and bound, if there is a file."""
        require_writable(self._path)
        if not os.path.exists(self._path):
            return OpenNodes()
        document = self._document()
        with naming(str(self._path)):
            state = state_of(document, self._owner, self._codes)
            walks = [self._walk(network, plan) for plan in state.plans]
        for walk in walks:
            self._run.keep(walk)
        self._run.raise_bound(state.bound)
        if self._run.is_proven:
            log.info("%s holds a finished search", self._path)
        else:
            blocks = counted(len(state.remainder.blocks) if state.remainder else 1, "open block")
            log.info("resuming from %s: %s, %s", self._path, counted(len(walks), "plan"), blocks)
        return OpenNodes(state.remainder)

    @contextlib.contextmanager
    def saving(self, open_nodes: OpenNodes) -> Iterator[None]:
        """Save now and then, and at the end, however it comes."""
        has_ended = threading.Event()

        def save_at_intervals() -> None:
            pause = _SHORTEST_PAUSE
            while not has_ended.wait(pause):
                began = time.perf_counter()
                self._save(open_nodes)
                pause = min(max(self._run.seconds / 10, _SHORTEST_PAUSE), _LONGEST_PAUSE)
                pause = max(pause, _PAUSE_PER_SAVE * (time.perf_counter() - began))

        saver = threading.Thread(target=save_at_intervals, name="lexitour-checkpoint", daemon=True)
        with deferring_termination():
            saver.start()
            try:
                yield
            finally:
                has_ended.set()
                saver.join()
                self._save(open_nodes)

    def _document(self) -> object:
        source, data = str(self._path), read_bytes(self._path)
        try:
            return parse_json(decode(data, source, "utf-8"), source)
        except LexitourError as error:
            raise LexitourError(f"{error} (a damaged checkpoint, or none at all)") from None

    def _walk(self, network: Network | None, plan: Sequence[Route]) -> Walk:
        try:
            routes = routes_of(self._problem, labelled(self._problem, plan))
        except (LookupError, TypeError, ValueError):
            raise LexitourError("the checkpoint is damaged: a plan breaks the rules") from None
        cities, modes = routes[0]
        if network is None or not len(modes):
            return one_city_walk(self._problem._shape, cities[0])
        return walk_of(network, routes)

    def _save(self, open_nodes: OpenNodes) -> None:
        """A failure must not cost the run its answer; the last good file stays."""
        run = self._run
        # The plans come last: the bound and the blocks rest on those that were kept by then.
        bound = math.inf if run.is_proven else run.bound
        remainder = None if bound == math.inf else open_nodes.read()
        plans = [routes_of_walk(self._problem._shape, walk) for walk in run.kept()]
        text = checkpoint_text(State(plans, bound, remainder), self._owner, self._codes)
        try:
            save(self._path, [text])
        except LexitourError as error:
            log.error("the checkpoint was not saved: %s", error)
