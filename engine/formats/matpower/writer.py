"""Write a case as a MATPOWER `.m` file."""

import re

import numpy as np

from engine.arrays import Array, Floats
from engine.formats.matpower.layout import BUS_TYPES, COLUMNS, COST_MODELS, matrix_text
from engine.model.case import Case
from engine.model.errors import CaseError
from engine.model.feeder import AnyCase


def write_matpower(case: AnyCase) -> tuple[str, list[str]]:
    """The file's text, and sentences on what it could not hold."""
    if not isinstance(case, Case):
        raise CaseError("a MATPOWER file cannot hold a three-phase feeder; use .xlsx or .json")
    notes: list[str] = []
    matrices = case_matrices(case, notes)
    about = case.about
    function = re.sub(r"\W", "_", about.name, flags=re.ASCII)[:58]
    function = function if function.startswith("case") else f"case_{function}"
    comments = (about.title, about.description, about.source, about.terms, *about.notes, *notes)
    lines = [f"function mpc = {function}"]
    lines += [f"% {_one_line(comment)}" for comment in comments if comment]
    lines += ["", "mpc.version = '2';", f"mpc.baseMVA = {case.base_mva!r};", ""]
    for key, matrix in matrices.items():
        lines += ["%\t" + COLUMNS[key].replace(" ", "\t"), matrix_text(key, matrix)]
    if any(names := _bus_names(case)):
        escaped = (_one_line(name).replace("'", "''") for name in names)
        lines += ["mpc.bus_name = {", *(f"\t'{name}';" for name in escaped), "};", ""]
    return "\n".join(lines), notes


def case_matrices(case: Case, notes: list[str]) -> dict[str, Floats]:
    """MATPOWER's matrices. What they cannot hold is added to `notes`."""
    buses, gens, branches = case.buses, case.generators, case.branches
    numbers = buses.bus
    if not _has_numbered_buses(case):
        numbers = np.arange(1, len(buses) + 1)
        notes.append("The buses are numbered from 1, and their labels are kept in bus_name.")
    gen_bus = numbers[case.bus_positions["generators", "bus"]]
    ends = [numbers[case.bus_positions["branches", end]] for end in ("from_bus", "to_bus")]
    types = np.array([BUS_TYPES[kind] for kind in buses.type])
    matrices = {
        "bus": _side_by_side(
            numbers,
            types,
            *_bus_powers(case, notes),
            1,
            buses.vm_pu,
            buses.va_deg,
            buses.base_kv,
            1,
            buses.vm_max_pu,
            buses.vm_min_pu,
        ),
        "gen": _side_by_side(
            gen_bus,
            gens.p_mw,
            gens.q_mvar,
            gens.q_max_mvar,
            gens.q_min_mvar,
            gens.vm_pu,
            case.base_mva,
            gens.in_service,
            gens.p_max_mw,
            gens.p_min_mw,
            *[0] * 11,
        ),
        "branch": _side_by_side(
            *ends,
            branches.r_pu,
            branches.x_pu,
            branches.b_pu,
            branches.rating_mva,
            0,
            0,
            branches.tap_ratio,
            branches.shift_deg,
            branches.in_service,
            branches.angle_min_deg,
            branches.angle_max_deg,
        ),
    }
    if (gens.cost_model != "none").any():
        matrices["gencost"] = _costs(case, notes)
    return matrices


def _bus_powers(case: Case, notes: list[str]) -> list[Floats]:
    """PD, QD, GS and BS of each bus."""
    loads, shunts = case.loads, case.shunts

    def total(key: str, values: Floats) -> Floats:
        weights = values * case.tables[key]["in_service"]
        return np.bincount(case.bus_positions[key, "bus"], weights, len(case.buses)).astype(float)

    for key in ("loads", "shunts"):
        if off_count := np.count_nonzero(~case.tables[key]["in_service"]):
            notes.append(f"{key.capitalize()} out of service are left out ({off_count}).")
        if (total(key, np.ones(len(case.tables[key]))) > 1).any():
            notes.append(f"Several {key} on one bus are merged into one.")
    if loads.current_percent[loads.in_service].any():
        notes.append("Constant-current load is written as constant power, so results will differ.")
    share = loads.impedance_percent / 100
    if share[loads.in_service].any():
        notes.append("Constant-impedance load is written as a shunt, which draws the same power.")
    return [
        total("loads", loads.p_mw * (1 - share)),
        total("loads", loads.q_mvar * (1 - share)),
        total("shunts", shunts.g_mw) + total("loads", loads.p_mw * share),
        total("shunts", shunts.b_mvar) - total("loads", loads.q_mvar * share),
    ]


def _costs(case: Case, notes: list[str]) -> Floats:
    gens = case.generators
    if (gens.cost_model == "none").any():
        notes.append("Generators without a cost are given a cost of zero.")
    matrix = np.zeros((len(gens), 4 + max(1, *map(len, gens.cost_terms))))
    for row, model, terms in zip(matrix, gens.cost_model, gens.cost_terms, strict=True):
        if model == "none" or not len(terms):
            model, terms = "polynomial", (0.0,)
        row[0], row[3] = COST_MODELS[model], len(terms) // (2 if model == "piecewise" else 1)
        row[4 : 4 + len(terms)] = terms
    return matrix


def _has_numbered_buses(case: Case) -> bool:
    labels = case.buses.bus
    return labels.dtype.kind == "i" and bool(((labels > 0) & (labels < 2**31)).all())


def _bus_names(case: Case) -> list[str]:
    if _has_numbered_buses(case):
        return list(case.buses.name)
    pairs = zip(map(str, case.buses.bus), case.buses.name, strict=True)
    return [label if name in ("", label) else f"{label} ({name})" for label, name in pairs]


def _side_by_side(*columns: Array | float) -> Floats:
    return np.column_stack(np.broadcast_arrays(*columns)).astype(float)


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
