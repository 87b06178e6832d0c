"""What the readers of balanced cases share of powerio: its parser's failures, and its names."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import powerio

from engine.model.errors import CaseError

BUS_TYPES = {"PQ": "pq", "PV": "pv", "REF": "slack", "ISOLATED": "isolated"}
_COST_MODELS = {1: "piecewise", 2: "polynomial"}
# Our column, and powerio's field for it.
BUS_NUMBERS = {
    "base_kv": "base_kv",
    "vm_pu": "vm",
    "va_deg": "va",
    "vm_min_pu": "vmin",
    "vm_max_pu": "vmax",
}
GENERATOR_NUMBERS = {
    "p_mw": "pg",
    "q_mvar": "qg",
    "vm_pu": "vg",
    "q_min_mvar": "qmin",
    "q_max_mvar": "qmax",
    "p_min_mw": "pmin",
    "p_max_mw": "pmax",
}


def cost_cells(generator: dict[str, Any]) -> dict[str, Any]:
    cost = generator.get("cost") or {}
    return {"cost_model": _COST_MODELS.get(cost.get("model", 0)), "cost_terms": cost.get("coeffs")}


@contextmanager
def refusing_unreadable(kind: str) -> Iterator[None]:
    """Turn powerio's failure on a file of this kind into a `CaseError`."""
    try:
        yield
    except BaseException as error:
        # A panic in powerio's Rust is no Exception, and its class cannot be imported.
        if not isinstance(error, powerio.PowerIOError) and "Panic" not in type(error).__name__:
            raise
        cause = re.sub(r"^[A-Z_.]+: (.{0,30} read error: )?", "", str(error))
        raise CaseError(f"this {kind} file cannot be read: {cause[:300]}") from None
