"""Each solver, set up for repeated flat-start Newton solves. A peer is a class in `PEERS`."""

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple, Protocol

import numpy as np
from lightsim2grid.algorithm import AlgorithmType
from lightsim2grid.network import init_from_matpower

import engine
from engine.arrays import Complexes

TOLERANCE_PU = 1e-8
MAX_ITERATIONS = 20


class Answer(NamedTuple):
    voltage_pu: Complexes  # in the file's bus order
    iterations: int


class Solver(Protocol):
    def solve(self) -> object:
        """The call that is timed."""

    def answer(self) -> Answer:
        """Solve, and read the result."""


class GridLens:
    def __init__(self, path: Path) -> None:
        self.case = engine.load_case(path)

    def solve(self) -> engine.Result:
        return engine.solve(self.case, "nr", "flat", TOLERANCE_PU, MAX_ITERATIONS)

    def answer(self) -> Answer:
        result = self.solve()
        vm_pu, va_deg = result.buses[["vm_pu", "va_deg"]].to_numpy().T
        return Answer(vm_pu * np.exp(1j * np.radians(va_deg)), result.iterations)


class LightSim:
    def __init__(self, path: Path) -> None:
        # It warns of every phase shifter with a tap of 0, which it then models as we do.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            self.grid = init_from_matpower(path)
        self.grid.change_algorithm(AlgorithmType.NRSing_KLU)
        self.grid.allow_ac_cache_reuse(True)
        # Our tables are built on first use, so its flows are left out of the timing too.
        self.grid.deactivate_result_computation()
        # It puts the set-points at regulated buses itself, and takes its tolerance in MVA.
        self.flat = np.ones(self.grid.total_bus(), np.complex128)
        self.tolerance_mva = TOLERANCE_PU * self.grid.get_sn_mva()

    def solve(self) -> Complexes:
        voltage: Complexes = self.grid.ac_pf(self.flat.copy(), MAX_ITERATIONS, self.tolerance_mva)
        return voltage

    def answer(self) -> Answer:
        return Answer(self.solve(), self.grid.get_algo().get_nb_iter())


PEERS: dict[str, Callable[[Path], Solver]] = {"lightsim2grid": LightSim}
