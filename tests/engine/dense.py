"""The textbook equations with dense matrices and plain loops, to check the engine against."""

import numpy as np


def positions(case):
    return {bus: position for position, bus in enumerate(case.buses.bus)}


def running(table):
    return table.to_frame().query("in_service").itertuples()


def admittance_matrix(case):
    at = positions(case)
    matrix = np.zeros((len(at), len(at)), complex)
    for branch in running(case.branches):
        ends = [at[branch.from_bus], at[branch.to_bus]]
        series = 1 / complex(branch.r_pu, branch.x_pu)
        pi = series * np.array([[1, -1], [-1, 1]]) + 0.5j * branch.b_pu * np.eye(2)
        tap = (branch.tap_ratio or 1) * np.exp(1j * np.radians(branch.shift_deg))
        ideal = np.diag([1 / tap, 1])
        matrix[np.ix_(ends, ends)] += ideal.conj() @ pi @ ideal
    for shunt in running(case.shunts):
        matrix[at[shunt.bus], at[shunt.bus]] += complex(shunt.g_mw, shunt.b_mvar) / case.base_mva
    return matrix


def voltage_pu(result):
    return result.buses.vm_pu.to_numpy() * np.exp(1j * np.radians(result.buses.va_deg.to_numpy()))


def imbalance_mva(case, result):
    """The largest power that the result's voltages and generators leave unexplained at a bus."""
    at, voltage = positions(case), voltage_pu(result)
    power = voltage * (admittance_matrix(case) @ voltage).conj() * case.base_mva
    for load in running(case.loads):
        power[at[load.bus]] += complex(load.p_mw, load.q_mvar)
    for generator in result.generators.itertuples():
        power[at[generator.bus]] -= complex(generator.p_mw, generator.q_mvar)
    return np.abs(power).max()


def dc_solution(case):
    """Bus angles in degrees, and branch flows in MW."""
    at, branches = positions(case), case.branches
    incidence = np.zeros((len(branches), len(at)))
    for row, (tail, head) in enumerate(zip(branches.from_bus, branches.to_bus, strict=True)):
        incidence[row, [at[tail], at[head]]] = 1, -1
    ratio = np.where(branches.tap_ratio == 0, 1, branches.tap_ratio)
    mw_per_rad = case.base_mva * branches.in_service / (branches.x_pu * ratio)
    shift_rad = np.radians(branches.shift_deg)
    matrix = incidence.T @ np.diag(mw_per_rad) @ incidence
    p_mw = incidence.T @ (mw_per_rad * shift_rad)
    for table, name, sign in (
        (case.generators, "p_mw", 1),
        (case.loads, "p_mw", -1),
        (case.shunts, "g_mw", -1),
    ):
        for row in running(table):
            p_mw[at[row.bus]] += sign * getattr(row, name)
    is_slack = case.buses.type == "slack"
    matrix[is_slack] = np.eye(len(at))[is_slack]
    p_mw[is_slack] = np.radians(case.buses.va_deg[is_slack])
    angle_rad = np.linalg.solve(matrix, p_mw)
    return np.degrees(angle_rad), mw_per_rad * (incidence @ angle_rad - shift_rad)
