"""A table of loads alone, which becomes scenarios of an open case."""

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from engine.formats.tabular.blocks import Block
from engine.formats.tabular.headings import load_series, parse_heading
from engine.formats.tabular.records import Findings, Record, read_records
from engine.model.columns import LARGEST_NUMBER, quoted
from engine.model.edits import AddRow, Edit, SetCell, apply_edits
from engine.model.elements import Loads
from engine.model.errors import CaseError, Problem
from engine.model.feeder import AnyCase, Feeder
from engine.model.feeder_elements import FeederLoads

_POWERS = ("p_mw", "q_mvar")
# Unitless loads within this factor of those they replace cannot be meant as kW or per unit.
_PLAUSIBLE_FACTOR = 10
_ROUNDING = 1e-12  # of a sum or a change of unit, which is no edit


@dataclass(frozen=True)
class LoadTable:
    """Each row sets the whole load of its bus (and phase). Other buses keep theirs."""

    series: tuple[tuple[str, tuple[Record, ...]], ...]
    notes: tuple[str, ...] = ()
    unitless: tuple[Problem, ...] = ()

    def scenarios(self, case: AnyCase) -> list[tuple[str, tuple[Edit, ...]]]:
        """The name and the edits of each pair of columns."""
        problems: list[Problem] = []
        found = [(name, self._edits(case, rows, problems)) for name, rows in self.series]
        if problems:
            raise CaseError(dict.fromkeys(problems))
        for _, edits in found:
            apply_edits(case, edits)
        return found

    def _edits(
        self, case: AnyCase, records: tuple[Record, ...], problems: list[Problem]
    ) -> tuple[Edit, ...]:
        loads, existing = case.loads, defaultdict(list)
        # As text, since bus 7 is "7" in a table where other buses have names.
        for at, bus in enumerate(map(str, loads.bus.tolist())):
            if loads.in_service[at]:
                existing[bus, loads["phase"][at] if isinstance(case, Feeder) else ""].append(at)
        totals = _totals(case, records, problems)
        usual = sum(
            abs(loads.p_mw[at]) for bus, phase in totals for at in existing[str(bus), phase]
        )
        usual = usual or abs(loads.p_mw).mean() * len(totals) if len(loads) else 0
        given = sum(abs(total["p_mw"]) for total in totals.values())
        if given and not usual / _PLAUSIBLE_FACTOR < given < usual * _PLAUSIBLE_FACTOR:
            problems += self.unitless
        edits: list[Edit] = []
        for (bus, phase), total in totals.items():
            rows = existing[str(bus), phase]
            if not rows:
                edits.append(
                    AddRow("loads", {"bus": bus, **total} | ({"phase": phase} if phase else {}))
                )
                continue
            for name, value in total.items():
                # Several loads on one bus keep their shares.
                before = float(loads[name][rows].sum())
                if math.isclose(value, before, rel_tol=_ROUNDING):
                    continue
                for at in rows:
                    share = float(loads[name][at]) / before if before else 1 / len(rows)
                    if value * share != loads[name][at]:
                        edits.append(SetCell("loads", at + 1, name, value * share))
        return tuple(edits)


def _totals(
    case: AnyCase, records: tuple[Record, ...], problems: list[Problem]
) -> dict[tuple[Any, str], dict[str, float]]:
    labels = case.buses.bus.tolist()
    spellings = defaultdict(set)
    for label, name in zip(labels, case.buses.name, strict=True):
        for spelling in (str(label), name, f"bus {label}"):
            spellings[spelling.casefold()].add(label)
    exact = {str(label): {label} for label in labels}
    present = {}
    if isinstance(case, Feeder):
        present = dict(zip(labels, case.phases_present(), strict=True))
    totals: dict[tuple[Any, str], dict[str, float]] = {}
    for record in records:
        if present and "phase" not in record.headings:
            cause = "loads of a three-phase feeder need a Phase column (a, b, c, ab, bc or ca)"
            raise CaseError([Problem(cause, record.sheet)])
        typed = str(record.values["bus"])
        matches = exact.get(typed) or spellings[typed.casefold()]
        if len(matches) != 1:
            cause = "several buses named" if matches else "no bus"
            problems.append(record.problem(f"{case.name} has {cause} {typed}", "bus"))
            continue
        (bus,) = matches
        phase = record.values.get("phase", "") if present else ""
        if present and not (phase and all(present[bus]["abc".index(each)] for each in phase)):
            problems.append(record.problem(f"name a phase that bus {bus} has", "phase"))
        total = totals.setdefault((bus, phase), {})
        for name in _POWERS:
            if name in record.values:
                scale = case.base_mva if name in record.units else 1.0
                value = record.values[name] * scale if record.values.get("in_service", True) else 0
                total[name] = total.get(name, 0.0) + value
    return totals


def read_load_table(blocks: list[Block], name: str, findings: Findings) -> LoadTable:
    series = []
    for block in blocks:
        own_name = block.sheet.name if len(blocks) > 1 else name
        for label, records in _read_series(block, findings).items():
            series.append((label or own_name, records))
    if findings.problems:
        raise CaseError(sorted(dict.fromkeys(findings.problems), key=lambda each: each.row or 0))
    return LoadTable(tuple(series), tuple(dict.fromkeys(findings.notes)), tuple(findings.unitless))


def _read_series(block: Block, findings: Findings) -> dict[str, tuple[Record, ...]]:
    rules = {**Loads.columns(), "phase": FeederLoads.columns()["phase"]}
    fields: list[str | None] = []
    labels: dict[str, str] = {}
    for heading in block.headings:
        if found := load_series(heading):
            fields.append(f"{found[0]}:{labels.setdefault(found[1].casefold(), found[1])}")
            rules[str(fields[-1])] = rules[found[0]]
        else:
            fields.append(parse_heading(heading).field("loads"))
    place = block.sheet.name, block.header_row
    if "bus" not in fields or not labels or not block.rows:
        findings.problems.append(Problem("a table of loads needs rows of Bus and P", *place))
        return {}
    records = read_records(block, fields, rules, findings)
    _check_buses(records, findings)
    for label in labels.values():
        columns = f"the columns {quoted(label)}" if label else "the table"
        if f"p_mw:{label}" not in fields:
            findings.problems.append(Problem(f"P is missing from {columns}", *place))
        elif f"q_mvar:{label}" not in fields:
            findings.notes.append(f"Assumed: Q stays as it is, since it is not in {columns}.")
    return {
        label: tuple(_one_pair(record, label, findings) for record in records)
        for label in labels.values()
    }


def _check_buses(records: list[Record], findings: Findings) -> None:
    first_rows: dict[tuple[Any, Any], int] = {}
    for record in records:
        first = first_rows.setdefault(
            (record.values.get("bus"), record.values.get("phase")), record.row
        )
        if "bus" not in record.values:
            findings.problems.append(record.problem("a value is needed", "bus"))
        elif first != record.row:
            findings.notes.append(f"Assumed: the rows for bus {record.values['bus']} add up.")


def _one_pair(record: Record, label: str, findings: Findings) -> Record:
    values: dict[str, Any] = {
        key: record.values[key] for key in ("bus", "phase", "in_service") if key in record.values
    }
    for name in _POWERS:
        column = f"{name}:{label}"
        if column not in record.headings:
            continue
        values[name] = record.values.get(column) or 0.0
        if column not in record.values and name == "p_mw":
            findings.problems.append(record.problem("a value is needed (0 for no load)", column))
        elif column not in record.values:
            findings.notes.append(f"Assumed: a blank in {quoted(record.headings[column])} is 0.")
        elif not abs(values[name]) < LARGEST_NUMBER:
            findings.problems.append(record.problem("is not a usable number", column))
    units = {name: "pu" for name in _POWERS if f"{name}:{label}" in record.units}
    return Record(record.sheet, record.row, record.headings, units, values)
