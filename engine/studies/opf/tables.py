"""An optimum's tables, and the set-points that reproduce it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.arrays import Complexes, Floats
from engine.methods.method import Attempt, Stop
from engine.model.case import Case
from engine.model.edits import SetCell
from engine.network.equations import equations_of
from engine.network.prepared import PQ, Network, sum_by_place
from engine.operating_point import OperatingPoint
from engine.studies.opf.costs import generator_costs
from engine.studies.opf.limits import LimitReport, held_generators

# Stiff branches turn a rounded voltage into a visible flow, so it keeps more digits than power.
_DECIMALS = {"p_mw": 7, "q_mvar": 7, "vm_pu": 10}


def point_at(case: Case, network: Network, voltage: Complexes) -> OperatingPoint:
    attempt = Attempt(voltage, np.zeros(1), Stop.CONVERGED)
    return OperatingPoint(case, network, equations_of(case, network), attempt)


def bus_table(point: OperatingPoint, output_mva: Complexes, prices: Floats) -> pd.DataFrame:
    case = point.case
    generated = sum_by_place(case.bus_positions["generators", "bus"], output_mva, len(case.buses))
    table = point.buses().assign(p_generated_mw=generated.real, q_generated_mvar=generated.imag)
    table.insert(3, "price_p", prices[0])
    table.insert(4, "price_q", prices[1])
    return table


def generator_table(point: OperatingPoint, output_mva: Complexes) -> pd.DataFrame:
    generators, network = point.case.generators, point.network
    vm_pu = abs(point.attempt.voltage[network.generator_place])
    return pd.DataFrame(
        {
            "bus": generators.bus,
            "p_mw": output_mva.real,
            "q_mvar": output_mva.imag,
            "vm_pu": np.where(network.is_running, vm_pu, np.nan),
            "cost_per_hour": generator_costs(generators, output_mva.real, network.is_running),
            "is_held": held_generators(point.case, network),
            "in_service": network.is_running,
        }
    )


def limit_table(reports: Sequence[LimitReport], without: str) -> pd.DataFrame:
    return pd.DataFrame(reports, columns=list(LimitReport._fields)).drop(columns=without)


def set_points(case: Case, network: Network, dispatch: pd.DataFrame) -> tuple[SetCell, ...]:
    edits = []
    for row in np.flatnonzero(network.is_running).tolist():
        regulates = network.kind[network.generator_place[row]] != PQ
        for name in ("p_mw", "vm_pu" if regulates else "q_mvar"):
            value = round(float(dispatch[name].iat[row]), _DECIMALS[name]) + 0.0
            if value != case.generators[name][row]:
                edits.append(SetCell("generators", row + 1, name, value))
    return tuple(edits)
