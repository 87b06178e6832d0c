"""From a textbook's conventions (type codes, ohms, loads in the bus table) to ours."""

import re
from dataclasses import replace
from typing import Any

from engine.formats.tabular.records import Findings, Record
from engine.model.columns import Column, quoted
from engine.model.elements import Buses, Generators, Loads, Shunts
from engine.model.errors import Problem

Tables = dict[str, list[Record]]
_GENERATION = ("p_mw", "q_mvar", "q_min_mvar", "q_max_mvar", "p_min_mw", "p_max_mw")
# Columns that a textbook's tables have and ours do not.
EXTRA_COLUMNS = {
    "buses": {
        "type": Column("text", "Type"),
        **{f"load_{name}": Loads.columns()[name] for name in ("p_mw", "q_mvar")},
        **{name: Generators.columns()[name] for name in _GENERATION},
        **{name: Shunts.columns()[name] for name in ("b_mvar", "g_mw")},
    },
    "branches": {
        "half_b_pu": Column("number", "B half", "pu"),
        "length_km": Column("number", "Length", "km"),
        "ends": Column("text", "Line"),
    },
}
_TYPE_WORDS = {
    **dict.fromkeys(("slack", "swing", "ref", "reference", "sl", "sw", "slackswing"), "slack"),
    **dict.fromkeys(("pv", "generator", "gen", "voltagecontrolled", "regulated"), "pv"),
    **dict.fromkeys(("pq", "load"), "pq"),
    "isolated": "isolated",
}
_TYPE_CODES = (
    {"1": "pq", "2": "pv", "3": "slack", "4": "isolated"},
    {"0": "pq", "1": "slack", "2": "pv"},
    {"1": "slack", "2": "pv", "3": "pq"},
    {"0": "pq", "1": "pq", "2": "pv", "3": "slack"},
)
_SIEMENS = {"siemens": 1.0, "ms": 1e-3, "us": 1e-6}
# Below this, unitless powers could as well be per unit.
_LEAST_PLAIN_MW = 20


def to_our_tables(tables: Tables, base_mva: float, base_kv: float, findings: Findings) -> None:
    """Rewrites `tables` in place."""
    buses = tables["buses"]
    _read_types(buses, findings)
    _resolve_buses(tables)
    if base_kv:
        for bus in buses:
            bus.values.setdefault("base_kv", base_kv)
    _check_unitless(tables, findings)
    kv = {bus.values.get("bus"): bus.values.get("base_kv") for bus in buses}
    for records in tables.values():
        for record in records:
            _apply_bases(record, base_mva, kv, findings)
    for branch in tables["branches"]:
        half = branch.values.get("half_b_pu")
        if half and branch.values.setdefault("b_pu", 2 * half) != 2 * half:
            findings.problems.append(branch.problem("is not half of B", "half_b_pu"))
    _split_buses(tables, findings)


def _read_types(buses: list[Record], findings: Findings) -> None:
    typed = [(bus, bus.values["type"]) for bus in buses if bus.values.get("type")]
    codes = [text for _, text in typed if text.isdigit()]
    fitting = [
        {code: scheme[code] for code in sorted(set(codes))}
        for scheme in _TYPE_CODES
        if set(codes) <= scheme.keys() and [scheme[code] for code in codes].count("slack") == 1
    ]
    meaning = fitting[0] if fitting and all(each == fitting[0] for each in fitting) else {}
    if meaning:
        listed = ", ".join(f"{code} is {kind}" for code, kind in meaning.items())
        findings.notes.append(f"Assumed: bus type {listed}.")
    for bus, text in typed:
        words = re.findall(r"[a-z]+", re.sub(r"bus|node|-|(?<=voltage) ", "", text.lower()))
        kinds = {_TYPE_WORDS.get(word) for word in words}
        bus.values["type"] = meaning.get(text) or (kinds.pop() if len(kinds) == 1 else None)
        if bus.values["type"] is None:
            fault = (
                "means different things in different books"
                if text.isdigit()
                else "is not a bus type"
            )
            cause = f"{quoted(text)} {fault}; write slack, PV or PQ"
            findings.problems.append(bus.problem(cause, "type"))


def _resolve_buses(tables: Tables) -> None:
    """Let other tables call a bus by its name, in any case of letters."""
    spellings: dict[str, set[Any]] = {}
    for bus in tables["buses"]:
        if (label := bus.values.get("bus")) is not None:
            for spelling in (label, bus.values.get("name") or label):
                spellings.setdefault(str(spelling).casefold(), set()).add(label)
    labels = {bus.values.get("bus") for bus in tables["buses"]}
    for record in (record for records in tables.values() for record in records):
        ends = re.split(r"\s*[-–—]\s*|\s+to\s+", record.values.get("ends") or "")
        if len(ends) == 2 and all(ends) and "from_bus" not in record.headings:
            record.values["from_bus"], record.values["to_bus"] = map(
                Buses.columns()["bus"].parse_cell, ends
            )
        for name in ("bus", "from_bus", "to_bus"):
            typed = record.values.get(name)
            if (
                typed not in labels
                and len(found := spellings.get(str(typed).casefold(), set())) == 1
            ):
                (record.values[name],) = found


def _check_unitless(tables: Tables, findings: Findings) -> None:
    """Plain numbers pass as MW only where neither per unit nor kW is likely."""
    records = [record for records in tables.values() for record in records]
    places = {(problem.table, problem.column) for problem in findings.unitless}
    largest = max(
        (
            abs(value)
            for record in records
            for name, value in record.values.items()
            if value
            and (record.sheet, record.headings.get(name)) in places
            and isinstance(value, float)
        ),
        default=0,
    )
    has_other_units = any(record.units for record in records) or any(
        re.search(r"(?i)kw|kvar", heading)
        for records in tables.values()
        for record in records[:1]
        for heading in record.headings.values()
    )
    if largest and (largest < _LEAST_PLAIN_MW or has_other_units):
        findings.problems += findings.unitless


def _apply_bases(record: Record, base_mva: float, kv: dict[Any, Any], findings: Findings) -> None:
    values = record.values
    bus = values.get("bus", values.get("from_bus"))
    base_kv = kv.get(bus) or 0.0
    for name, unit in record.units.items():
        if not values.get(name):
            continue
        unit, _, per_km = unit.partition("/")
        cause, factor = "", 1.0
        if unit in ("pu", "mvar"):
            factor = base_mva if unit == "pu" else 1 / base_mva
        elif not 1e-6 < base_kv < 1e6:
            cause = f"{unit} needs the base voltage of bus {bus}; add a Base kV column to the buses"
        elif unit == "kv":
            factor = 1 / base_kv
        elif kv.get(values.get("to_bus"), base_kv) != base_kv:
            cause = f"the ends differ in base voltage, so {unit} could be on either side; use pu"
        elif per_km and not values.get("length_km"):
            cause = "a value per km needs a Length (km)"
        else:
            base_ohm = base_kv**2 / base_mva
            factor = 1 / base_ohm if unit == "ohm" else _SIEMENS[unit] * base_ohm
        if cause and bus in kv:
            findings.problems.append(record.problem(cause, name))
        values[name] *= factor * (values.get("length_km") or 1 if per_km else 1)


def _split_buses(tables: Tables, findings: Findings) -> None:
    """Move the loads, generators and shunts of the bus table to their own."""
    listed = {key: {each.values.get("bus") for each in tables[key]} for key in tables}
    set_points = {bus.values.get("bus"): bus.values.get("vm_pu") for bus in tables["buses"]}
    for generator in tables["generators"]:
        if "vm_pu" not in generator.values:
            generator.values["vm_pu"] = set_points.get(generator.values.get("bus"))
    for bus in tables["buses"]:
        values, label = bus.values, bus.values.get("bus")
        load = {name: values.get(f"load_{name}") or 0.0 for name in ("p_mw", "q_mvar")}
        shunt = {name: values.get(name) for name in ("b_mvar", "g_mw")}
        made = {name: values.get(name) for name in _GENERATION}
        if made["q_min_mvar"] == made["q_max_mvar"] == 0:
            made.update(q_min_mvar=None, q_max_mvar=None)
            findings.notes.append("Assumed: Q limits of 0 and 0 in the bus table mean no limit.")
        generates = bool(made["p_mw"] or made["q_mvar"])
        regulates = values.get("type") in ("slack", "pv") and not listed["generators"]
        for key, own, is_given in (
            ("loads", load, any(load.values())),
            ("shunts", shunt, any(shunt.values())),
            ("generators", {**made, "vm_pu": values.get("vm_pu") or None}, generates or regulates),
        ):
            if is_given and label in listed[key]:
                cause = f"bus {label} has {key} both here and in their own table; keep one"
                findings.problems.append(Problem(cause, bus.sheet, bus.row))
            elif is_given and label is not None:
                renamed = {name: bus.headings.get(f"load_{name}", name) for name in load}
                headings = {**bus.headings, **renamed} if key == "loads" else bus.headings
                tables[key].append(replace(bus, headings=headings, values={"bus": label, **own}))
