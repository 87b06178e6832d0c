"""MATPOWER `.m` files, read by powerio."""

import io
import re
from typing import Any

import powerio

from engine.model.case import Case
from engine.model.errors import CaseError, Problem
from engine.model.grid import About

_BUS_TYPES = {"PQ": "pq", "PV": "pv", "REF": "slack", "ISOLATED": "isolated"}
_COST_MODELS = {1: "piecewise", 2: "polynomial"}
# Our column, and powerio's field for it.
_FIELDS = {
    "buses": "bus:id base_kv:base_kv vm_pu:vm va_deg:va vm_min_pu:vmin vm_max_pu:vmax",
    "loads": "bus:bus p_mw:p q_mvar:q in_service:in_service",
    "shunts": "bus:bus g_mw:g b_mvar:b in_service:in_service",
    "generators": "bus:bus p_mw:pg q_mvar:qg vm_pu:vg q_min_mvar:qmin q_max_mvar:qmax "
    "p_min_mw:pmin p_max_mw:pmax in_service:in_service",
    "branches": "from_bus:from_id to_bus:to_id r_pu:r x_pu:x b_pu:b rating_mva:rate_a "
    "tap_ratio:tap shift_deg:shift in_service:in_service angle_min_deg:angmin angle_max_deg:angmax",
}


def read_matpower(text: str, name: str) -> Case:
    try:
        module = powerio.parse(
            io.StringIO(_without_dead_blocks(text)), format="matpower", name=f"{name}.m"
        )
    except powerio.PowerIOError as error:
        raise CaseError(f"this is not a MATPOWER case that GridLens can read: {error}") from None
    skipped = {note.message for note in module.diagnostics if "ASSIGNMENT" in note.code}
    if skipped:
        raise CaseError(Problem(f"the data would be wrong: {cause}") for cause in sorted(skipped))
    network = module.value
    rows = {key: getattr(network, key) for key in _FIELDS}
    tables = {key: _columns(rows[key], fields) for key, fields in _FIELDS.items()}
    tables["buses"]["type"] = [_BUS_TYPES[bus["kind"]] for bus in rows["buses"]]
    costs = [generator["cost"] or {} for generator in rows["generators"]]
    tables["generators"]["cost_model"] = [_COST_MODELS.get(cost.get("model", 0)) for cost in costs]
    tables["generators"]["cost_terms"] = [cost.get("coeffs") for cost in costs]
    return Case(base_mva=network.base_mva, about=About(name), **tables)


def _columns(rows: list[dict[str, Any]], fields: str) -> dict[str, list[Any]]:
    pairs = (pair.split(":") for pair in fields.split())
    return {ours: [row[theirs] for row in rows] for ours, theirs in pairs}


def _without_dead_blocks(text: str) -> str:
    """Drop `if flag … end` where the file's only assignment is `flag = 0`, as in case8387pegase."""

    def keep_if_live(block: re.Match[str]) -> str:
        values = re.findall(rf"^\s*{block[1]}\s*=\s*([^;\n]*)", text, re.MULTILINE)
        has_branches = re.search(r"\b(if|else|elseif|for|while)\b", block[2])
        return "" if values == ["0"] and not has_branches else block[0]

    return re.sub(r"^if +(\w+)\s*$(.*?)^end\b", keep_if_live, text, flags=re.MULTILINE | re.DOTALL)
