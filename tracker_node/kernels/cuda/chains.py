"""Replaying the launches that come back in every frame as one CUDA graph."""

from itertools import compress
from operator import itemgetter, ne
from typing import Any

from tracker_node.kernels.cuda.driver import Driver, Launch

# A graph takes a call to the driver for each node with new parameters, and one to launch it.
_SHORTEST = 5
_MOST_CALLS = 0.75  # against launching one by one
_MOST_CHAINS = 256
_FUNCTION = itemgetter(0)


class Chains:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._latest: dict[tuple[int, ...], list[Launch]] = {}
        self._graphs: dict[tuple[int, ...], tuple[Any, list[Any], list[Launch]]] = {}

    def run(self, launches: list[Launch]) -> None:
        if len(launches) >= _SHORTEST:
            functions = tuple(map(id, map(_FUNCTION, launches)))
            former = self._latest.get(functions)
            if former or len(self._latest) < _MOST_CHAINS:
                self._latest[functions] = launches
            if former and sum(map(ne, former, launches)) + 1 <= _MOST_CALLS * len(launches):
                self._replay(functions, launches)
                return
        self._driver.launch(launches)

    def _replay(self, functions: tuple[int, ...], launches: list[Launch]) -> None:
        known = self._graphs.get(functions)
        graph, nodes, held = known or (*self._driver.build_graph(launches), launches)
        changed = map(ne, held, launches)
        self._driver.revise_graph(graph, compress(zip(nodes, launches, strict=True), changed))
        self._graphs[functions] = graph, nodes, launches
        self._driver.launch_graph(graph)
