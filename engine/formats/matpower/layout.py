"""MATPOWER's matrices: their columns, and how they are written."""

from engine.arrays import Floats

COLUMNS = {
    "bus": "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
    "gen": "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN "
    "QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF",
    "branch": "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
    "gencost": "MODEL STARTUP SHUTDOWN NCOST COST",
}
BUS_TYPES = {"pq": 1, "pv": 2, "slack": 3, "isolated": 4}
COST_MODELS = {"piecewise": 1, "polynomial": 2}
# What each index function returns, in its order.
INDEX_FUNCTIONS = {
    "idx_bus": [1, 2, 3, 4, *range(1, 18)],
    "idx_gen": [*range(1, 11), 22, 23, 24, 25, *range(11, 22)],
    "idx_brch": [*range(1, 12), *range(14, 20), 12, 13, 20, 21],
    "idx_cost": [1, 2, 1, 2, 3, 4, 5],
}
NAMED_CONSTANTS = {
    name: number
    for names in (*COLUMNS.values(), "PQ PV REF NONE", "PW_LINEAR POLYNOMIAL")
    for number, name in enumerate(names.split(), 1)
}


def matrix_text(name: str, matrix: Floats) -> str:
    """The assignment of a matrix, each number in the fewest digits that read back exactly."""
    rows = "".join("\t" + "\t".join(map(repr, row)) + ";\n" for row in matrix.tolist())
    rows = rows.replace(".0\t", "\t").replace(".0;", ";").replace("inf", "Inf")
    return f"mpc.{name} = [\n{rows}];\n"
