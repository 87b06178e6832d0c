"""A nonlinear program, built a vector at a time and solved by Ipopt."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import casadi
import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Floats

Expression = Any  # a column of casadi.MX
MAX_ITERATIONS = 300
_OPTIONS = {
    "print_time": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "ipopt.print_level": 0,
    "ipopt.sb": "yes",
    "ipopt.option_file_name": "",  # or an ipopt.opt in the working folder would be obeyed
    "ipopt.tol": 1e-8,
    "ipopt.constr_viol_tol": 1e-7,
    "ipopt.acceptable_constr_viol_tol": 1e-6,
    "ipopt.max_iter": MAX_ITERATIONS,
}


class Block(NamedTuple):
    """Where some variables ("x") or constraints ("g") stand among the rest."""

    vector: str
    span: slice


@dataclass(frozen=True)
class Solution:
    is_optimal: bool
    status: str
    iterations: int
    vectors: dict[str, Floats]

    def values(self, block: Block) -> Floats:
        return self.vectors[block.vector][block.span]

    def multipliers(self, block: Block) -> Floats:
        """Positive at an upper bound, and negative at a lower one."""
        return self.vectors[f"lam_{block.vector}"][block.span]


class Program:
    def __init__(self) -> None:
        self._parts: dict[str, list[Expression]] = {"x": [], "g": []}
        self._data: dict[str, list[Floats]] = {
            name: [] for name in ("x0", "lbx", "ubx", "lbg", "ubg")
        }

    def variable(
        self, start: Floats, low: ArrayLike = -np.inf, high: ArrayLike = np.inf
    ) -> tuple[Expression, Block]:
        symbol = casadi.MX.sym("x", len(start))
        self._data["x0"].append(np.clip(start, low, high))
        return symbol, self._add("x", symbol, low, high)

    def constrain(self, expression: Expression, low: ArrayLike, high: ArrayLike) -> Block:
        return self._add("g", casadi.densify(casadi.vec(expression)), low, high)

    def minimise(self, objective: Expression, on_iteration: Callable[[int], None]) -> Solution:
        problem = {name: casadi.vertcat(*parts) for name, parts in self._parts.items()}
        watcher = _Watcher(on_iteration)
        options: dict[str, Any] = {**_OPTIONS, "iteration_callback": watcher}
        solver = casadi.nlpsol("opf", "ipopt", {**problem, "f": casadi.densify(objective)}, options)
        found = solver(**{name: np.concatenate(parts) for name, parts in self._data.items()})
        if watcher.raised:
            raise watcher.raised
        stats = solver.stats()
        vectors = {name: value.full().ravel() for name, value in found.items()}
        status = stats["return_status"]
        is_optimal = status in ("Solve_Succeeded", "Solved_To_Acceptable_Level")
        return Solution(is_optimal, status, stats.get("iter_count", 0), vectors)

    def _add(self, vector: str, part: Expression, low: ArrayLike, high: ArrayLike) -> Block:
        first, size = sum(other.numel() for other in self._parts[vector]), part.numel()
        self._parts[vector].append(part)
        self._data[f"lb{vector}"].append(np.broadcast_to(low, size))
        self._data[f"ub{vector}"].append(np.broadcast_to(high, size))
        return Block(vector, slice(first, first + size))


class _Watcher(casadi.Callback):
    """Called at each iteration. CasADi would swallow an exception, so it is kept for later."""

    def __init__(self, on_iteration: Callable[[int], None]) -> None:
        super().__init__()
        self._on_iteration, self._count = on_iteration, 0
        self.raised: BaseException | None = None
        self.construct("watcher", {})

    def get_n_in(self) -> int:
        return int(casadi.nlpsol_n_out())

    def get_sparsity_in(self, _index: int) -> Any:
        return casadi.Sparsity(0, 0)

    def eval(self, _iterate: Any) -> list[int]:
        try:
            self._on_iteration(self._count)
        except BaseException as error:
            self.raised = error
        self._count += 1
        return [int(self.raised is not None)]
