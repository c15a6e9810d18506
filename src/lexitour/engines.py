"""Which engines a method runs, in what order, and where."""

import contextlib
import functools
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
    """Engines are imported here, so that a run loads only what it needs."""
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

            def on_workers(network: Network, run: Run, open_nodes: OpenNodes) -> None:
                brief = Brief(network, settings.method, settings.best, settings.seed)
                Coordinator(link, brief, run, open_nodes).search()

            yield _with_labels(on_workers, problem, settings, is_remote=True)


def _local_engine(problem: Problem, settings: Settings) -> Engine:
    if settings.method == "classic":
        from lexitour.lexi import classic

        classic.refuse_further_rules(problem)
        return lambda network, run, _: classic.search(problem, network, run)
    engine = _heuristic(settings) if settings.method == "heuristic" else _proof(settings)
    return _with_labels(engine, problem, settings, is_remote=False)


def _heuristic(settings: Settings) -> Engine:
    from lexitour import heuristic

    threads, seed = settings.threads, settings.seed
    return lambda network, run, _: heuristic.search(network, run, threads=threads, seed=seed)


def _proof(settings: Settings) -> Engine:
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
                threads=settings.threads,
                seed=settings.seed,
                open_nodes=open_nodes,
            )

    return prove


def _with_labels(usual: Engine, problem: Problem, settings: Settings, *, is_remote: bool) -> Engine:
    """The labels over sets lead where they suit, and call on the usual engines themselves."""
    if settings.method == "lexi" or (problem._shape.clock is None and problem._shape.order is None):
        return usual
    from lexitour.lexi import labels

    threads, seed, proves = settings.threads, settings.seed, settings.method == "auto"

    def search(network: Network, run: Run, open_nodes: OpenNodes) -> None:
        if not labels.suits(network, run.best):
            usual(network, run, open_nodes)
        elif is_remote:
            on_workers = functools.partial(usual, network, run, open_nodes)
            labels.search_beside(on_workers, network, run, proves=proves)
        elif proves:
            labels.prove(network, run, threads=threads, seed=seed, open_nodes=open_nodes)
        else:
            labels.find_tours(network, run, threads=threads, seed=seed)

    return search
