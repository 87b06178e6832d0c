"""MATPOWER `.m` files."""

import re

from engine.formats.matpower.matrices import build_case
from engine.formats.matpower.script import run_script
from engine.model.case import Case
from engine.model.errors import CaseError


def read_matpower(text: str, name: str) -> Case:
    if not re.search(r"\b(bus|baseMVA|mpc)\s*+[=(]", text):
        raise CaseError("this is not a MATPOWER case: it has no mpc.bus matrix")
    return build_case(run_script(text), name)
