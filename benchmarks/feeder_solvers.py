"""Our feeder methods and OpenDSS, each set up to solve again and again from no load."""

import numpy as np
from opendssdirect import dss

import engine
from benchmarks.calibration import MAX_ITERATIONS, Answer
from benchmarks.dss_script import dss_commands
from engine.arrays import Complexes
from engine.model.feeder_elements import PHASES


class FeederMethod:
    def __init__(self, feeder: engine.Feeder, method: str) -> None:
        self.feeder, self.method, self.tolerance = feeder, method, 1e-8

    def set_tolerance(self, tolerance: float) -> None:
        self.tolerance = tolerance

    def solve(self) -> engine.Result:
        return engine.solve(self.feeder, self.method, "flat", self.tolerance, MAX_ITERATIONS)

    def answer(self) -> Answer:
        result, present = self.solve(), self.feeder.phases_present()
        volts = np.zeros(present.shape, complex)
        volts[present] = result.buses.volts * np.exp(1j * np.radians(result.buses.va_deg))
        return Answer(volts, result.converged, result.iterations, result.unknowns)


class OpenDss:
    """Its default method: current injections into a factorised Y that includes the loads."""

    def __init__(self, feeder: engine.Feeder) -> None:
        self.dss, self.bus_count = dss.NewContext(), len(feeder.buses)
        self.dss.Text.Commands(dss_commands(feeder))
        self.dss.Text.Command("batchedit load..* enabled=no")
        self.dss.Solution.Solve()
        no_load = self._volts()
        self.dss.Text.Command("batchedit load..* enabled=yes")
        self.dss.Solution.Solve()
        # A view of its own voltages, after the ground node. Left alone, it would start solved.
        self.start = no_load[self._nodes()]
        memory = self.dss.dss_ffi.buffer(self.dss.YMatrix.VVector(), 16 * (len(self.start) + 1))
        self.voltages = np.frombuffer(memory, complex)[1:]
        self.solve = self.dss.Solution.SolveNoControl

    def set_tolerance(self, tolerance: float) -> None:
        self.dss.Solution.Convergence(tolerance)

    def restart(self) -> None:
        self.voltages[:] = self.start
        # It stops when magnitudes match those at its last check, which may be the last solve's.
        self.dss.YMatrix.CheckConvergence()

    def answer(self) -> Answer:
        self.restart()
        self.solve()
        solution = self.dss.Solution
        unknowns = 2 * len(self.start)
        return Answer(self._volts(), solution.Converged(), solution.Iterations(), unknowns)

    def _nodes(self) -> tuple[np.ndarray, np.ndarray]:
        names = np.array([name.split(".") for name in self.dss.Circuit.YNodeOrder()], int)
        return names[:, 0], names[:, 1] - 1

    def _volts(self) -> Complexes:
        volts = np.zeros((self.bus_count, len(PHASES)), complex)
        volts[self._nodes()] = np.array(self.dss.Circuit.YNodeVArray()).view(complex)
        return volts
