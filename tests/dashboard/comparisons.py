"""Real comparisons for the tests of the results side."""

from types import SimpleNamespace

from dashboard.services.cases import Cases
from dashboard.services.solver import Solver
from dashboard.study.model import Study

_NO_CACHE = SimpleNamespace(get_or_compute=lambda _, compute: (compute(), False))


def compare(**study):
    return Solver(Cases(database=None), _NO_CACHE).compare(Study.parse(study))


def scenario(*edits, name="Base"):
    return {"name": name, "edits": edits}


def scaled(factor):
    return {"kind": "scale", "factor": factor}


def opened(row):
    return {"kind": "set", "table": "branches", "row": row, "column": "in_service", "value": False}


def new_line(from_bus, to_bus):
    values = {"from_bus": from_bus, "to_bus": to_bus, "x_pu": 0.1}
    return {"kind": "add", "table": "branches", "values": values}
