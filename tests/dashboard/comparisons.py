"""Real comparisons for the tests of the results side."""

import zlib

import engine
from dashboard.services.solver import compare_directly
from dashboard.study.model import Study


def compare(**fields):
    study = Study.parse(fields)
    return compare_directly(study, engine.load_case(study.case))


def scenario(*edits, name=None):
    return {
        "name": name or ("Base" if not edits else f"Edit {zlib.crc32(repr(edits).encode())}"),
        "edits": edits,
    }


def scaled(factor):
    return {"kind": "scale", "factor": factor}


def opened(row):
    return {"kind": "set", "table": "branches", "row": row, "column": "in_service", "value": False}


def new_line(from_bus, to_bus):
    values = {"from_bus": from_bus, "to_bus": to_bus, "x_pu": 0.1}
    return {"kind": "add", "table": "branches", "values": values}
