"""Radial networks in power-grid-model: lines, loads and one source."""

from math import hypot, radians, sqrt, tau
from typing import Any

import numpy as np
from power_grid_model import (
    CalculationMethod,
    ComponentType,
    LoadGenType,
    PowerGridModel,
    initialize_array,
)
from power_grid_model.errors import IterationDiverge

from benchmarks.calibration import MAX_ITERATIONS, Answer
from engine import Case, Feeder
from engine.model.feeder_elements import PHASES

HERTZ = 50.0
STIFF_SOURCE_VA = 1e30  # it has no slack bus, only a source behind an impedance
LOAD_TYPES = {
    "power": LoadGenType.const_power,
    "current": LoadGenType.const_current,
    "impedance": LoadGenType.const_impedance,
}
TRIANGLE = ("aa", "ba", "bb", "ca", "cb", "cc")
Columns = dict[str, Any]


class GridModel:
    def __init__(self, case: Case | Feeder, method: str) -> None:
        self.is_balanced, self.method = isinstance(case, Case), CalculationMethod[method]
        self.base_volts = 1e3 * case.buses.base_kv[:, None] / sqrt(3)
        self.model, self.tolerance = PowerGridModel(_input_data(case), HERTZ), 1e-8

    def set_tolerance(self, tolerance: float) -> None:
        self.tolerance = tolerance

    def solve(self) -> Any:
        # Voltages alone, as our tables are built on first use.
        return self.model.calculate_power_flow(
            symmetric=self.is_balanced,
            error_tolerance=self.tolerance,
            max_iterations=MAX_ITERATIONS,
            calculation_method=self.method,
            output_component_types={ComponentType.node: ["u_pu", "u_angle"]},
        )

    def answer(self) -> Answer:
        try:
            nodes = self.solve()[ComponentType.node]
        except IterationDiverge:
            return Answer(np.zeros(0, complex), converged=False)
        voltage_pu = nodes["u_pu"] * np.exp(1j * nodes["u_angle"])
        return Answer(voltage_pu.reshape(len(self.base_volts), -1) * self.base_volts, True)


def _input_data(case: Case | Feeder) -> dict[Any, Any]:
    at, in_service = case.bus_positions, case.branches.in_service
    ends = {"from_node": at["branches", "from_bus"], "to_node": at["branches", "to_bus"]}
    lines, loads, source = _balanced(case) if isinstance(case, Case) else _three_phase(case)
    line_kind, load_kind = (
        ("line", "sym_load") if isinstance(case, Case) else ("asym_line", "asym_load")
    )
    components = {
        "node": {"u_rated": 1e3 * case.buses.base_kv},
        line_kind: {**ends, "from_status": in_service, "to_status": in_service, **lines},
        load_kind: {"node": at["loads", "bus"], "status": case.loads.in_service, **loads},
        "source": {"node": at["generators", "bus"], "status": 1, **source},
    }
    data, first_id = {}, 0
    for kind, columns in components.items():
        count = len(next(iter(columns.values())))
        data[kind] = rows = initialize_array("input", kind, count)
        for name, values in {"id": first_id + np.arange(count), **columns}.items():
            rows[name] = values
        first_id += count
    return data


def _balanced(case: Case) -> tuple[Columns, Columns, Columns]:
    branches, base_ohm = case.branches, case.buses.base_kv[0] ** 2 / case.base_mva
    lines = {
        "r1": branches.r_pu * base_ohm,
        "x1": branches.x_pu * base_ohm,
        "c1": branches.b_pu / base_ohm / (tau * HERTZ),
        "tan1": 0.0,
    }
    loads = {
        "type": LOAD_TYPES["power"],
        "p_specified": 1e6 * case.loads.p_mw,
        "q_specified": 1e6 * case.loads.q_mvar,
    }
    return lines, loads, {"u_ref": case.generators.vm_pu, "sk": STIFF_SOURCE_VA}


def _three_phase(feeder: Feeder) -> tuple[Columns, Columns, Columns]:
    codes, source = feeder.line_codes, feeder.generators
    code_rows = [list(codes.code).index(code) for code in feeder.branches.code]
    per_km = {"r": ("r_ohm_km", 1), "x": ("x_ohm_km", 1), "c": ("b_us_km", 1e-6 / (tau * HERTZ))}
    lines = {
        f"{symbol}_{pair}": scale * terms * feeder.branches.length_km
        for symbol, (column, scale) in per_km.items()
        for pair, terms in zip(TRIANGLE, np.array(list(codes[column][code_rows])).T, strict=True)
    }
    on_phase = feeder.loads.phase[:, None] == np.array(list(PHASES))
    loads = {
        "type": [LOAD_TYPES[model] for model in feeder.loads.model],
        "p_specified": 1e6 * feeder.loads.p_mw[:, None] * on_phase,
        "q_specified": 1e6 * feeder.loads.q_mvar[:, None] * on_phase,
    }
    source_ohm = hypot(source.r1_ohm[0], source.x1_ohm[0])
    behind_impedance = {
        "u_ref": source.vm_pu,
        "u_ref_angle": radians(source.va_deg[0]),
        "sk": (1e3 * feeder.buses.base_kv[0]) ** 2 / source_ohm,
        "rx_ratio": source.r1_ohm / source.x1_ohm,
        "z01_ratio": hypot(source.r0_ohm[0], source.x0_ohm[0]) / source_ohm,
    }
    return lines, loads, behind_impedance
