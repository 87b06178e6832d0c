"""From a script and its includes to a `Feeder`."""

import math
from collections import defaultdict
from pathlib import PurePosixPath

from engine.formats.opendss.devices import add_capacitor, add_generator, add_load
from engine.formats.opendss.draft import Draft
from engine.formats.opendss.files import Fetch, commands
from engine.formats.opendss.lines import add_line
from engine.formats.opendss.script import Element, parse_script
from engine.formats.opendss.settings import read_settings
from engine.formats.opendss.source import add_source
from engine.formats.opendss.transformers import add_regulator, add_transformer
from engine.formats.opendss.vocabulary import IDLE_CLASSES, PROPERTIES, PROTECTION_CLASSES
from engine.model.errors import CaseError, Problem
from engine.model.feeder import Feeder
from engine.model.grid import About

BASE_MVA = 10.0
# A listed base further than this from a bus's nominal voltage is meant for another level.
_SNAP_TOLERANCE = 0.15
_MAX_NAMED = 5
_READERS = {
    "vsource": add_source,
    "line": add_line,
    "transformer": add_transformer,
    "regcontrol": add_regulator,
    "load": add_load,
    "generator": add_generator,
    "capacitor": add_capacitor,
}


def read_opendss(content: bytes, path: str, fetch: Fetch) -> Feeder:
    """`content` is the master script, which is at `path` among the files of `fetch`."""
    script = parse_script(commands(content, path, fetch))
    draft, problems = Draft(script, read_settings(script.options)), []
    for element in script.elements.values():
        try:
            _add(draft, element)
        except ValueError as error:
            problems.append(_problem(element, str(error)))
        except ArithmeticError:
            problems.append(_problem(element, "a rating or a voltage is zero or out of range"))
    if problems:
        raise CaseError(problems)
    _add_buses(draft)
    about = About(PurePosixPath(path).stem, notes=_notes(draft))
    tables = {
        key: {name: [row.get(name) for row in rows] for name in set().union(*rows)}
        for key, rows in draft.rows.items()
    }
    try:
        return Feeder(base_mva=BASE_MVA, about=about, **tables)
    except CaseError as error:
        raise CaseError(dict.fromkeys(_located(draft, one) for one in error.problems)) from None


def _add(draft: Draft, element: Element) -> None:
    if element.kind in _READERS:
        draft.check_frequency(element)
        _READERS[element.kind](draft, element)
    elif element.kind in PROPERTIES or element.kind in IDLE_CLASSES:
        return
    elif not element.in_service:
        draft.remark("Left out, being disabled", element)
    elif element.kind == "capcontrol" and not draft.settings.controls_act:
        draft.remark("Left out, since the control mode is off", element)
    elif element.kind in PROTECTION_CLASSES and not _is_set_open(element):
        draft.remark("Protection is taken as closed, and never trips", element)
    else:
        raise ValueError(f"GridLens does not model this {element.kind}; remove or disable it")


def _is_set_open(device: Element) -> bool:
    states = (text for name, text in device.written if name in ("action", "state", "normal"))
    return any(word.startswith(("o", "t")) for text in states for word in text.split())


def _add_buses(draft: Draft) -> None:
    bases_kv, origins = _bases_kv(draft), dict[str, Element]()
    for table in ("generators", "branches", "loads", "shunts"):
        for row, element in zip(draft.rows[table], draft.origins[table], strict=True):
            for bus in (row[end] for end in ("bus", "from_bus", "to_bus") if end in row):
                origins.setdefault(bus, element)
    # The buses that the source reaches come first, nearest first.
    for bus in {**bases_kv, **origins}:
        draft.add("buses", origins[bus], bus=bus, base_kv=bases_kv.get(bus, draft.source_kv))
    source = next(row for row in draft.rows["generators"] if row.get("type") == "source")
    source["vm_pu"] *= draft.source_kv / bases_kv[source["bus"]]


def _bases_kv(draft: Draft) -> dict[str, float]:
    """Walk out from the source, through each transformer's ratio, to the nearest listed base."""
    neighbours = defaultdict(list)
    for branch in draft.rows["branches"]:
        ratio = 1.0
        if branch["type"] == "transformer":
            unit = draft.transformers[branch["code"]]
            near_kv = _line_kv(unit["from_kv"], branch["phases"])
            far_kv = _line_kv(unit["to_kv"], branch["to_phases"] or branch["phases"])
            ratio = far_kv / near_kv if min(near_kv, far_kv) > 0 else 1.0
        neighbours[branch["from_bus"]].append((branch["to_bus"], ratio))
        neighbours[branch["to_bus"]].append((branch["from_bus"], 1 / ratio))
    queue = [row["bus"] for row in draft.rows["generators"] if row.get("type") == "source"]
    nominal_kv = {queue[0]: draft.source_kv}
    for bus in queue:
        for other, ratio in neighbours[bus]:
            if other not in nominal_kv:
                nominal_kv[other] = nominal_kv[bus] * ratio
                queue.append(other)
    return {bus: _snapped(kv, draft.settings.bases_kv) for bus, kv in nominal_kv.items()}


def _line_kv(winding_kv: float, phases: str) -> float:
    return winding_kv * math.sqrt(3) if len(phases) == 1 else winding_kv


def _snapped(kv: float, bases_kv: list[float]) -> float:
    nearest = min(bases_kv, key=lambda base: abs(kv / base - 1), default=0)
    return nearest if abs(kv - nearest) <= _SNAP_TOLERANCE * nearest else float(f"{kv:.6g}")


def _notes(draft: Draft) -> tuple[str, ...]:
    notes = []
    for words, names in draft.remarks.items():
        more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
        notes.append(f"{words}: {', '.join(names[:_MAX_NAMED])}{more}.")
    return tuple(notes)


def _problem(element: Element, cause: str) -> Problem:
    return Problem(f"{element.place}, {element}: {cause}")


def _located(draft: Draft, problem: Problem) -> Problem:
    """The same fault, placed in the script rather than in a table that the user never saw."""
    if problem.table is None or problem.row is None:
        return problem
    return _problem(
        draft.origins[problem.table][problem.row - 1], f"{problem.column}: {problem.cause}"
    )
