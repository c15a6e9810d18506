"""Which engines a method runs, in what order, and where."""

import contextlib
import logging
from collections.abc import Callable, Iterator

from lexitour.core.network import Network
from lexitour.core.open_nodes import OpenNodes
from lexitour.core.run import Run
from lexitour.model.problem import Problem
from lexitour.settings import Settings

log = logging.getLogger(__name__)

Engine = Callable[[Network, Run, OpenNodes], None]


@contextlib.contextmanager
def engine_for(problem: Problem, settings: Settings, client: object) -> Iterator[Engine]:
    if client is None:
        yield _local_engine(problem, settings)
    elif settings.method == "classic":
        log.warning("the classic search has no blocks to share out, so it runs here")
        yield _local_engine(problem, settings)
    else:
        from lexitour.parallel.cluster.coordinating import Coordinator
        from lexitour.parallel.cluster.link import linked
        from lexitour.parallel.cluster.messages import Brief

        with linked(client) as link:
            yield lambda network, run, open_nodes: Coordinator(
                link, Brief(network, settings.method, settings.best, settings.seed), run, open_nodes
            ).search()


def _local_engine(problem: Problem, settings: Settings) -> Engine:
    """Imported here, so that a method loads only what it needs."""
    if settings.method == "classic":
        from lexitour.lexi import classic

        classic.refuse_further_rules(problem)
        return lambda network, run, _: classic.search(problem, network, run)
    threads, seed = settings.threads, settings.seed
    if settings.method == "heuristic":
        from lexitour import heuristic

        return lambda network, run, _: heuristic.search(network, run, threads=threads, seed=seed)
    from lexitour.lexi import paths

    is_lexi = settings.method == "lexi"

    def prove(network: Network, run: Run, open_nodes: OpenNodes) -> None:
        if not is_lexi:
            paths.search(network, run)
        if not run.should_stop():
            from lexitour import branch_cut

            branch_cut.search(
                network,
                run,
                in_dictionary_order=is_lexi,
                threads=threads,
                seed=seed,
                open_nodes=open_nodes,
            )

    return prove
