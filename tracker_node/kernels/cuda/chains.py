"""Replaying the launches that come back in every frame as one CUDA graph."""

from typing import Any

from tracker_node.kernels.cuda.driver import Driver, Launch

# A graph takes a call to the driver for each node with new parameters, and one to launch it.
_SHORTEST = 5
_MOST_CALLS = 0.75  # against launching one by one
_MOST_CHAINS = 256


class Chains:
    def __init__(self, driver: Driver) -> None:
        self._driver = driver
        self._latest: dict[tuple[int, ...], list[Launch]] = {}
        self._graphs: dict[tuple[int, ...], tuple[Any, list[Any], list[Launch]]] = {}

    def run(self, launches: list[Launch]) -> None:
        if len(launches) >= _SHORTEST:
            functions = tuple([id(each[0]) for each in launches])
            former = self._latest.get(functions)
            if former or len(self._latest) < _MOST_CHAINS:
                self._latest[functions] = launches
            if former and len(_changes(former, launches)) + 1 <= _MOST_CALLS * len(launches):
                self._replay(functions, launches)
                return
        self._driver.launch(launches)

    def _replay(self, functions: tuple[int, ...], launches: list[Launch]) -> None:
        known = self._graphs.get(functions)
        graph, nodes, held = known or (*self._driver.build_graph(launches), launches)
        for index in _changes(held, launches):
            self._driver.revise_graph(graph, nodes[index], launches[index])
        self._graphs[functions] = graph, nodes, launches
        self._driver.launch_graph(graph)


def _changes(former: list[Launch], launches: list[Launch]) -> list[int]:
    return [index for index, each in enumerate(launches) if each != former[index]]
