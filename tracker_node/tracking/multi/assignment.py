"""The cheapest one-to-one pairs in a table of costs, by scipy's solver."""

import importlib.util
from collections.abc import Callable
from importlib.machinery import PathFinder
from pathlib import Path

import numpy as np
import scipy

from tracker_node.kernels import Array


def _load_solver() -> Callable[[Array], tuple[Array, Array]]:
    """The solver's own extension alone, where it is found: all of scipy.optimize takes 11 MB."""
    spec = PathFinder.find_spec("_lsap", [str(Path(scipy.__file__).with_name("optimize"))])
    if spec and spec.loader:
        module = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(module)
        if hasattr(module, "linear_sum_assignment"):
            return module.linear_sum_assignment
    return importlib.import_module("scipy.optimize").linear_sum_assignment


solve = _load_solver()


def assign(costs: Array, largest: float) -> tuple[Array, Array]:
    """The rows and their columns, where leaving a row unpaired costs `largest`."""
    rows, columns = solve(np.minimum(costs, largest))
    kept = costs[rows, columns] < largest
    return rows[kept], columns[kept]
