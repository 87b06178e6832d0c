"""Each balanced solver behind one interface: flat start, one tolerance, one thread."""

import logging
import warnings
from copy import deepcopy
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandapower
from lightsim2grid.algorithm import AlgorithmType, RefactorPolicyType
from lightsim2grid.network import init_from_matpower
from matpowercaseframes import CaseFrames
from pandapower.converter.pypower import from_ppc
from pypower.api import (
    bustypes,
    ext2int,
    fdpf,
    makeB,
    makeSbus,
    makeYbus,
    newtonpf,
    ppoption,
    runpf,
)
from pypower.idx_bus import BASE_KV, BUS_TYPE, PD, QD, REF, VA, VM
from pypower.idx_gen import GEN_BUS, VG

import engine
from benchmarks.cases import case_path, load_balanced
from engine.arrays import Complexes, Floats

TOLERANCE_PU = 1e-8
MAX_ITERATIONS = 100
# lightsim2grid can keep a Jacobian's factors for several steps. Of 2, 3, 4 and all, 3 is the
# fastest that converges on every case here.
LAZY_STEPS = 3
LAZY_LIGHTSIM = "lightsim2grid, lazy Jacobian"


class Answer(NamedTuple):
    voltage_pu: Complexes  # in the file's bus order; empty if it did not converge
    iterations: int

    def difference_pu(self, other: "Answer") -> float:
        if not 0 < len(self.voltage_pu) == len(other.voltage_pu):
            return np.inf
        return float(np.abs(self.voltage_pu - other.voltage_pu).max())


class Solver(Protocol):
    def reload(self) -> None:
        """Go back to a newly loaded case, which holds nothing from any solve. Never timed."""

    def solve_first(self) -> None:
        """Solve a newly loaded case, with results for its buses, branches and generators."""

    def solve_scaled(self, factor: float) -> None:
        """After the first solve: scale the file's loads, and solve for the voltages alone."""

    def answer(self) -> Answer:
        """The last solve's."""


def polar_answer(vm_pu: Any, va_deg: Any, iterations: int, converged: bool) -> Answer:
    voltage = np.asarray(vm_pu) * np.exp(1j * np.radians(np.asarray(va_deg)))
    return Answer(voltage if converged else voltage[:0], iterations)


def flat_matrices(name: str) -> dict[str, Any]:
    """The file as the peers' own reader sees it, at 1 pu and the slack's angle everywhere."""
    frames = _frames(name)
    matrices = {key: np.array(getattr(frames, key), float) for key in ("bus", "gen", "branch")}
    bus = matrices["bus"]
    bus[:, VM], bus[:, VA] = 1.0, bus[bus[:, BUS_TYPE] == REF, VA][0]
    # No limit is enforced, but an infinite one turns some peers' reactive powers into NaN.
    matrices["gen"] = np.nan_to_num(matrices["gen"], posinf=1e6, neginf=-1e6)
    return {"version": "2", "baseMVA": float(frames.baseMVA), **matrices}


@cache
def _frames(name: str) -> Any:
    return CaseFrames(str(case_path(name)))


class GridLens:
    def __init__(self, name: str, method: str = "nr") -> None:
        self.name, self.method = name, method
        self.reload()

    def reload(self) -> None:
        self.case = load_balanced(case_path(self.name))
        # Freeing the last case is no part of the next one's solve.
        self.result: Any = None

    def solve_first(self) -> None:
        self.result = result = engine.solve(self.case, self.method, tolerance=TOLERANCE_PU)
        self.tables = result.buses, result.branches, result.generators

    def solve_scaled(self, factor: float) -> None:
        case = self.case.scale_loads(factor)
        self.result = engine.solve(case, self.method, tolerance=TOLERANCE_PU)

    def answer(self) -> Answer:
        result, buses = self.result, self.result.buses
        return polar_answer(buses.vm_pu, buses.va_deg, result.iterations, result.converged)


def with_lazy_jacobian(config: Any) -> Any:
    scaling, _, line_searches, _ = config.int_params
    config.int_params = [scaling, int(RefactorPolicyType.EveryN), line_searches, LAZY_STEPS]
    return config


class LightSim:
    def __init__(self, name: str, method: str = "nr", is_lazy: bool = False) -> None:
        self.matrices, self.is_lazy = flat_matrices(name), is_lazy
        # NRSing is its Newton for a single slack, and faster than NR_KLU.
        self.algorithm = {"nr": AlgorithmType.NRSing_KLU, "fdxb": AlgorithmType.FDPF_XB_KLU}[method]
        # It puts the set-points at regulated buses itself, and takes its tolerance in MVA.
        self.flat = np.exp(1j * np.radians(self.matrices["bus"][:, VA]))
        self.tolerance_mva = TOLERANCE_PU * self.matrices["baseMVA"]
        self.reload()
        loads = list(self.grid.get_loads())
        self.p_mw = np.array([load.target_p_mw for load in loads])
        self.q_mvar = np.array([load.target_q_mvar for load in loads])
        self.every_load = np.ones(len(loads), bool)

    def reload(self) -> None:
        # It warns of every phase shifter with a tap of 0, which it then models as we do.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            self.grid = init_from_matpower(self.matrices)
        self.grid.change_algorithm(self.algorithm)
        if self.is_lazy:
            self.grid.set_ac_algo_config(with_lazy_jacobian(self.grid.get_ac_algo_config()))

    def solve_first(self) -> None:
        self._solve()
        # Our tables are built on first use, so later solves leave out its flows too.
        self.grid.deactivate_result_computation()

    def solve_scaled(self, factor: float) -> None:
        # Its vectorised setters take single precision.
        self.grid.update_loads_p(self.every_load, (factor * self.p_mw).astype(np.float32))
        self.grid.update_loads_q(self.every_load, (factor * self.q_mvar).astype(np.float32))
        self._solve()

    def _solve(self) -> None:
        self.voltage_pu = self.grid.ac_pf(self.flat.copy(), MAX_ITERATIONS, self.tolerance_mva)

    def answer(self) -> Answer:
        return Answer(self.voltage_pu, self.grid.get_algo().get_nb_iter())


class PandaPower:
    """Its own Newton, with numba. It can recycle no other method."""

    def __init__(self, name: str) -> None:
        matrices = flat_matrices(name)
        self.slack_deg = matrices["bus"][0, VA]
        # The same network in per unit. Its converter would move taps to the high-voltage side.
        matrices["bus"][:, BASE_KV] = 100.0
        logging.getLogger("pandapower").setLevel(logging.ERROR)
        with warnings.catch_warnings(action="ignore", category=FutureWarning):
            self.loaded = from_ppc(matrices)
        # It turns a negative load into a static generator.
        self.scaled = [key for key in ("load", "sgen") if len(self.loaded[key])]
        self.reload()

    def reload(self) -> None:
        self.net = deepcopy(self.loaded)

    def solve_first(self) -> None:
        pandapower.runpp(
            self.net,
            init_vm_pu="flat",
            init_va_degree=self.slack_deg or "flat",
            tolerance_mva=TOLERANCE_PU,  # despite its name, compared with per-unit mismatches
            max_iteration=MAX_ITERATIONS,
            trafo_model="pi",
            numba=True,
            lightsim2grid=False,
            check_connectivity=False,
            voltage_depend_loads=False,
        )

    def solve_scaled(self, factor: float) -> None:
        for key in self.scaled:
            self.net[key]["scaling"] = factor
        # Recycling would start from the last solution, and keeps the first solve's options.
        bus = self.net._ppc["bus"]
        bus[:, VM], bus[:, VA] = 1.0, self.slack_deg
        self.net._options["only_v_results"] = True
        pandapower.runpp(self.net, recycle={"bus_pq": True, "trafo": False, "gen": False})

    def answer(self) -> Answer:
        solved = self.net._ppc
        bus = solved["bus"][self.net._pd2ppc_lookups["bus"][self.net.bus.index]]
        return polar_answer(bus[:, VM], bus[:, VA], solved["iterations"], solved["success"])


class PyPower:
    """`runpf` at first; then its bare solvers, on matrices that are built once."""

    def __init__(self, name: str, method: str = "nr") -> None:
        self.matrices, self.method = flat_matrices(name), method
        self.options = ppoption(
            PF_ALG={"nr": 1, "fdxb": 2}[method],
            PF_TOL=TOLERANCE_PU,
            PF_MAX_IT=MAX_ITERATIONS,
            PF_MAX_IT_FD=MAX_ITERATIONS,
            VERBOSE=0,
            OUT_ALL=0,
        )
        inner = ext2int(self.matrices)
        self.base_mva, self.bus, self.gen = inner["baseMVA"], inner["bus"], inner["gen"]
        self.load = self.bus[:, [PD, QD]]
        self.types = bustypes(self.bus, self.gen)
        self.admittance = makeYbus(self.base_mva, self.bus, inner["branch"])[0]
        self.constants = (
            () if method == "nr" else makeB(self.base_mva, self.bus, inner["branch"], 2)
        )
        vm_pu: Floats = np.ones(len(self.bus))
        vm_pu[self.gen[:, GEN_BUS].astype(int)] = self.gen[:, VG]
        self.flat = vm_pu * np.exp(1j * np.radians(self.bus[:, VA]))

    def reload(self) -> None:
        """`runpf` works on a copy, and keeps nothing."""

    def solve_first(self) -> None:
        solved, converged = runpf(self.matrices, self.options)
        self.last = polar_answer(solved["bus"][:, VM], solved["bus"][:, VA], 0, converged)

    def solve_scaled(self, factor: float) -> None:
        self.bus[:, [PD, QD]] = factor * self.load
        power = makeSbus(self.base_mva, self.bus, self.gen)
        voltage, converged, iterations = (newtonpf if self.method == "nr" else fdpf)(
            self.admittance, power, self.flat.copy(), *self.constants, *self.types, self.options
        )
        self.last = Answer(voltage if converged else voltage[:0], iterations)

    def answer(self) -> Answer:
        return self.last
