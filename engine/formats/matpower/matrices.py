"""From MATPOWER's matrices to a case, through powerio."""

import io
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import powerio

from engine.arrays import Flags, Floats
from engine.formats.limits import MAX_BUSES, check_rows
from engine.formats.matpower.layout import COLUMNS, matrix_text
from engine.formats.powerio_adapter import (
    BUS_NUMBERS,
    BUS_TYPES,
    GENERATOR_NUMBERS,
    cost_cells,
    refusing_unreadable,
)
from engine.model.case import Case
from engine.model.errors import CaseError, Problem
from engine.model.grid import About

NUMERIC_FIELDS = ("baseMVA", *COLUMNS)
_LEAST_COLUMNS = {"bus": 13, "gen": 10, "branch": 11, "gencost": 4}
_BUS_COLUMNS = {"bus": (0,), "gen": (0,), "branch": (0, 1), "gencost": ()}
# Fields that are read, or that only label things.
_KNOWN_FIELDS = {*NUMERIC_FIELDS, "version", "bus_name", "dcline", "areas", "gentype", "genfuel"}
_MATRIX_OF_TABLE = {"buses": "bus", "generators": "gen", "branches": "branch"}
# Our column, and powerio's field for it.
_FIELDS = {
    "buses": {"type": "kind", **BUS_NUMBERS},
    "loads": {"bus": "bus", "p_mw": "p", "q_mvar": "q", "in_service": "in_service"},
    "shunts": {"bus": "bus", "g_mw": "g", "b_mvar": "b", "in_service": "in_service"},
    "generators": {"in_service": "in_service", **GENERATOR_NUMBERS},
    "branches": {
        "r_pu": "r",
        "x_pu": "x",
        "b_pu": "b",
        "rating_mva": "rate_a",
        "tap_ratio": "tap",
        "shift_deg": "shift",
        "in_service": "in_service",
        "angle_min_deg": "angmin",
        "angle_max_deg": "angmax",
    },
}


@dataclass(frozen=True)
class Fields:
    """What a file holds. `names` includes fields that are neither numbers nor text."""

    numbers: dict[str, Floats]
    texts: dict[str, list[str]]
    names: set[str]
    is_struct: bool
    row_lines: dict[str, list[int]] = field(default_factory=dict)

    def place(self, matrix: str, position: int) -> str:
        lines = self.row_lines.get(matrix, [])
        where = f"line {lines[position]}" if position < len(lines) else f"row {position + 1}"
        return f"{'mpc.' * self.is_struct}{matrix}, {where}"


def build_case(fields: Fields, name: str) -> Case:
    notes = _left_out(fields)
    matrices = _checked_matrices(fields, notes)
    tables = _tables(_network(matrices, notes), matrices)
    bus_names = fields.texts.get("bus_name", [])
    if len(bus_names) == len(matrices["bus"]):
        tables["buses"]["name"] = [text.strip() for text in bus_names]
    elif "bus_name" in fields.names:
        notes.append("Left out: bus_name, which does not hold one name for each bus.")
    base_mva = fields.numbers["baseMVA"].item()
    try:
        return Case(base_mva=base_mva, about=About(name, notes=tuple(notes)), **tables)
    except CaseError as error:
        raise CaseError(_placed(problem, fields, tables) for problem in error.problems) from None


def _network(matrices: dict[str, Floats], notes: list[str]) -> Any:
    # powerio gets plain numbers, and buses are checked by Case, which reports every fault.
    text = "mpc.version = '2';\nmpc.baseMVA = 100;\n"
    text += "".join(matrix_text(key, matrix) for key, matrix in _stand_ins(matrices).items())
    with refusing_unreadable("MATPOWER"):
        module = powerio.parse(io.StringIO(text), format="matpower", name="case.m")
    notes += sorted({f"Assumed: {note.message}" for note in module.diagnostics})
    return module.value


def _left_out(fields: Fields) -> list[str]:
    notes = []
    lines = fields.numbers.get("dcline")
    if "dcline" in fields.names and (lines is None or lines.size):
        count = "" if lines is None else f" ({len(lines)})"
        notes.append(f"Left out: the HVDC lines of dcline{count}. They carry no power here.")
    if fields.is_struct and (others := sorted(fields.names - _KNOWN_FIELDS)):
        notes.append(f"Left out: the fields {', '.join(others[:20])}.")
    return notes


def _checked_matrices(fields: Fields, notes: list[str]) -> dict[str, Floats]:
    needed = ("baseMVA", "bus", "gen", "branch")
    if missing := [key for key in needed if key not in fields.numbers]:
        listed = ", ".join(f"mpc.{key}" for key in missing)
        raise CaseError(f"this is not a MATPOWER case: it gives no numbers for {listed}")
    if fields.numbers["baseMVA"].size != 1:
        raise CaseError("baseMVA must be one number")
    matrices, problems = {}, []
    for key, least in _LEAST_COLUMNS.items():
        matrix = fields.numbers.get(key, np.empty((0, 0))).astype(float)
        matrices[key] = matrix = matrix if matrix.size else np.empty((0, least))
        check_rows(len(matrix), key)
        if matrix.shape[1] < least:
            cause = f"{matrix.shape[1]} columns, where MATPOWER needs {least}"
            problems.append(Problem(f"{fields.place(key, 0)}: {cause}"))
        else:
            problems += _cell_problems(fields, key, matrix)
    if not 0 < len(matrices["bus"]) <= MAX_BUSES:
        raise CaseError(f"a case needs 1 to {MAX_BUSES:,} buses, not {len(matrices['bus']):,}")
    if problems:
        raise CaseError(problems)
    _trim(fields, matrices, notes)
    return matrices


def _cell_problems(fields: Fields, key: str, matrix: Floats) -> list[Problem]:
    names = COLUMNS[key].split()
    faults: list[tuple[int, Flags, str]] = [
        (column, np.isnan(matrix[:, column]), "is not a number")
        for column in range(_LEAST_COLUMNS[key])
    ]
    for column in _BUS_COLUMNS[key]:
        bus = matrix[:, column]
        faults.append((column, (bus != bus.round()) | (abs(bus) > 2**53), "must be a whole number"))
    if key == "bus":
        faults.append((1, ~np.isin(matrix[:, 1], (1, 2, 3, 4)), "must be 1, 2, 3 or 4"))
    if key == "gencost":
        room = (matrix.shape[1] - 4) // np.where(matrix[:, 0] == 1, 2, 1)
        count = matrix[:, 3]
        is_wrong = (count < 0) | (count > room) | (count != count.round())
        faults.append((0, ~np.isin(matrix[:, 0], (1, 2)), "must be 1 or 2"))
        faults.append((3, is_wrong, "does not match the terms that follow"))
    return [
        Problem(f"{fields.place(key, row)}: {names[column]} {cause}")
        for column, rows, cause in faults
        for row in np.flatnonzero(rows).tolist()
    ]


def _trim(fields: Fields, matrices: dict[str, Floats], notes: list[str]) -> None:
    """Keep the columns and the cost rows that a case holds."""
    gen, branch, costs = (matrices[key] for key in ("gen", "branch", "gencost"))
    is_version_1 = fields.texts.get("version") == ["1"] or (
        not fields.is_struct and gen.shape[1] < 21
    )
    if is_version_1:
        notes.append("Assumed: MATPOWER's format version 1, which has no limits on branch angles.")
        # What follows the status there is a solved flow.
        branch = branch[:, :11]
    if gen[:, 10:16].any():
        notes.append("Left out: the generators' capability curves.")
    no_limits = np.tile([-360.0, 360.0], (len(branch), 1))[:, branch.shape[1] - 11 :]
    branch = np.hstack([branch[:, :13], no_limits])
    branch[:, 10], gen[:, 7] = branch[:, 10] != 0, gen[:, 7] > 0
    if len(costs) == 2 * len(gen) > 0:
        notes.append("Left out: the costs of reactive power.")
    elif len(costs) not in (0, len(gen)):
        notes.append(f"Left out: gencost, with {len(costs)} rows for {len(gen)} generators.")
        costs = costs[:0]
    matrices.update(
        bus=matrices["bus"][:, :13], gen=gen[:, :10], branch=branch, gencost=costs[: len(gen)]
    )


def _stand_ins(matrices: dict[str, Floats]) -> dict[str, Floats]:
    """The matrices with every bus reference valid; `_tables` puts the file's numbers back."""
    copies = {key: matrix.copy() for key, matrix in matrices.items() if key != "gencost"}
    copies["bus"][:, 0] = np.arange(1, len(copies["bus"]) + 1)
    copies["gen"][:, 0] = 1
    copies["branch"][:, :2] = 1, min(2, len(copies["bus"]))
    return copies | ({"gencost": matrices["gencost"]} if len(matrices["gencost"]) else {})


def _tables(network: Any, matrices: dict[str, Floats]) -> dict[str, dict[str, Any]]:
    # A table at a time: powerio's rows take far more memory than our columns.
    tables = {key: _columns(getattr(network, key), names) for key, names in _FIELDS.items()}
    tables["buses"]["bus"] = labels = matrices["bus"][:, 0].astype(int)
    for key in ("loads", "shunts"):
        tables[key]["bus"] = labels[np.array(tables[key]["bus"], int) - 1]
    tables["generators"]["bus"] = matrices["gen"][:, 0].astype(int)
    ends = matrices["branch"][:, :2].astype(int)
    tables["branches"].update(from_bus=ends[:, 0], to_bus=ends[:, 1])
    tables["buses"]["type"] = [BUS_TYPES[kind] for kind in tables["buses"]["type"]]
    costs = [cost_cells(generator) for generator in network.generators]
    for name in ("cost_model", "cost_terms"):
        tables["generators"][name] = [cells[name] for cells in costs]
    return tables


def _columns(rows: list[dict[str, Any]], names: dict[str, str]) -> dict[str, Any]:
    """Arrays, as a case takes those whole and checks a list cell by cell."""
    return {ours: np.array([row[theirs] for row in rows]) for ours, theirs in names.items()}


def _placed(problem: Problem, fields: Fields, tables: dict[str, dict[str, Any]]) -> Problem:
    """The problem, told by the file's own matrix and line."""
    if problem.table is None or problem.row is None:
        return problem
    position = problem.row - 1
    if problem.table not in _MATRIX_OF_TABLE:
        position = int(np.argmax(tables["buses"]["bus"] == tables[problem.table]["bus"][position]))
    is_cost = problem.column == "cost_terms"
    matrix = "gencost" if is_cost else _MATRIX_OF_TABLE.get(problem.table, "bus")
    return Problem(f"{fields.place(matrix, position)}, {problem.column}: {problem.cause}")
