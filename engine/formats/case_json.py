"""GridLens's own case format: versioned JSON, with each table as column names and rows."""

import dataclasses
import json
import math
import re
from typing import Any

from engine.model.case import Case
from engine.model.errors import CaseError, Problem
from engine.model.feeder import AnyCase, Feeder
from engine.model.grid import About, Grid
from engine.model.table import Table

FORMAT = "gridlens-case"
VERSION = 1
# One encoder for all rows: json.dumps would build a new one for each.
_compact = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), allow_nan=False).encode


def to_document(case: Grid) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": VERSION,
        **({"kind": "three-phase"} if isinstance(case, Feeder) else {}),
        **dataclasses.asdict(case.about),
        "base_mva": case.base_mva,
        "tables": {key: _table_document(table) for key, table in case.tables.items()},
    }


def from_document(document: Any) -> AnyCase:
    check_version(document, FORMAT, VERSION, "case")
    tables = document.get("tables")
    if not isinstance(tables, dict):
        raise CaseError('the case has no "tables"')
    problems = [
        Problem("is not a table of a case", key)
        for key in tables.keys() & {"base_mva", "about", "self"}
    ]
    columns = {key: _table_columns(key, table, problems) for key, table in tables.items()}
    if problems:
        raise CaseError(problems)
    if document.get("kind", "balanced") not in ("balanced", "three-phase"):
        raise CaseError('the case\'s "kind" must be "balanced" or "three-phase"')
    build = Feeder if document.get("kind") == "three-phase" else Case
    return build(base_mva=_base_mva(document), about=_about(document), **columns)


def write_json(case: Grid) -> str:
    """One row a line, so that a person can read it and a diff shows what changed."""
    document = to_document(case)
    tables = document.pop("tables")
    blocks = []
    for key, table in tables.items():
        rows = ",\n".join(f"    {_compact(row)}" for row in table["rows"])
        blocks.append(
            f'  "{key}": {{"columns": {_compact(table["columns"])}, "rows": [\n{rows}\n  ]}}'
        )
    header = "".join(f' "{key}": {_compact(value)},\n' for key, value in document.items())
    return f'{{\n{header} "tables": {{\n' + ",\n".join(blocks) + "\n }\n}\n"


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        raise CaseError(f"the JSON is damaged at {place}: {error.msg}") from None
    except (RecursionError, ValueError):
        raise CaseError("the JSON is nested too deeply, or holds an absurdly long number") from None


def check_version(document: Any, format_name: str, newest: int, noun: str) -> None:
    if not isinstance(document, dict) or document.get("format") != format_name:
        raise CaseError(f'this is not a GridLens {noun}: it lacks "format": "{format_name}"')
    version = document.get("version")
    # Other programs may write it back as 1.0 or "1".
    if not re.fullmatch(r"[1-9][0-9]{0,8}(\.0+)?", str(version)):
        raise CaseError(f"the {noun} has no valid format version")
    version = int(float(str(version)))
    if version > newest:
        raise CaseError(
            f"the {noun} is in format version {version}, and this GridLens reads up to version "
            f"{newest}: update GridLens to open it"
        )


def _base_mva(document: dict[str, Any]) -> Any:
    value = document.get("base_mva", math.nan)
    return float(value) if re.fullmatch(r"[0-9]{1,15}(\.[0-9]*)?", str(value)) else value


def _about(document: dict[str, Any]) -> About:
    keys = ("name", "title", "description", "source", "terms")
    notes = document.get("notes")
    return About(
        **{key: str(document[key]) for key in keys if document.get(key)},
        notes=tuple(map(str, notes)) if isinstance(notes, list | tuple) else (),
    )


def _table_document(table: Table) -> dict[str, Any]:
    """Columns that hold only their default are left out, and null stands for no limit."""
    columns = {}
    for name, rules in table.columns().items():
        values = table[name].tolist()
        if rules.default is None or any(value != rules.default for value in values):
            unlimited = rules.default if rules.may_be_unlimited else None
            columns[name] = [None if value == unlimited else value for value in values]
    return {
        "columns": list(columns),
        "rows": [list(row) for row in zip(*columns.values(), strict=True)],
    }


def _table_columns(key: str, table: Any, problems: list[Problem]) -> dict[str, list[Any]]:
    names, rows = (
        table.get(part) if isinstance(table, dict) else None for part in ("columns", "rows")
    )
    if not (isinstance(names, list) and isinstance(rows, list)):
        problems.append(Problem('must have a list of "columns" and a list of "rows"', key))
        return {}
    if len(set(map(str, names))) < len(names):
        problems.append(Problem("a column is listed twice", key))
    ragged = [
        Problem(f"must hold {len(names)} values, one for each column", key, number)
        for number, row in enumerate(rows, 1)
        if not isinstance(row, list) or len(row) != len(names)
    ]
    problems += ragged
    if ragged:
        return {}
    return {str(name): [row[index] for row in rows] for index, name in enumerate(names)}
