"""The elements that a scenario can add, and how a filled-in form becomes edits."""

from collections.abc import Mapping
from dataclasses import dataclass

from dashboard.study.cell_edits import Edits, Refusal
from dashboard.study.typed import parse_typed
from dashboard.units import Units
from engine import Case, CaseError, Feeder
from engine.model.columns import is_blank, quoted
from engine.model.edits import AddRow, SetCell, Value, apply_edits
from engine.model.feeder import AnyCase

NEW_ROW = 0  # the row of a refusal that concerns the form


@dataclass(frozen=True)
class Addition:
    """A form. Its fields take their labels, units and rules from the table's columns."""

    table: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    hint: str

    @property
    def fields(self) -> tuple[str, ...]:
        names = self.required + self.optional
        # R comes before X, as in an impedance, even where only X is needed.
        leading = [name for name in ("from_bus", "to_bus", "r_pu") if name in names]
        return tuple(dict.fromkeys((*leading, *names)))


_BALANCED_ADDITIONS = {
    "load": Addition("loads", ("bus", "p_mw"), ("q_mvar",), "Draws a fixed P and Q."),
    "generator": Addition(
        "generators",
        ("bus", "p_mw"),
        ("q_mvar", "vm_pu"),
        "Injects a fixed P and Q, as solar does. With V set, it holds that voltage instead, "
        "and its Q follows. At a bus whose voltage is already held, it helps to hold it.",
    ),
    "capacitor": Addition(
        "shunts", ("bus", "b_mvar"), (), "Makes this Q at 1 pu. It is listed under Shunts."
    ),
    "line": Addition(
        "branches",
        ("from_bus", "to_bus", "r_pu", "x_pu"),
        ("b_pu", "rating_mva"),
        "R, X and B are per unit on the case's base. A rating of 0 means unrated.",
    ),
    "transformer": Addition(
        "branches",
        ("from_bus", "to_bus", "x_pu"),
        ("r_pu", "tap_ratio", "shift_deg", "rating_mva"),
        "R and X are per unit on the case's base. The tap is at the From end, and is 1 if empty.",
    ),
    "bus": Addition(
        "buses",
        ("bus",),
        ("name", "base_kv"),
        "A new number or a word. It has no supply until a line or a transformer reaches it.",
    ),
}

_ACROSS = "One letter is from that phase to ground, and two are between phases."
_FEEDER_ADDITIONS = {
    "load": Addition(
        "loads", ("bus", "phase", "p_mw"), ("q_mvar",), f"Draws a fixed P and Q. {_ACROSS}"
    ),
    "generator": Addition(
        "generators",
        ("bus", "phase", "p_mw"),
        ("q_mvar",),
        f"Injects a fixed P and Q, as solar does; on abc, a third in each phase. {_ACROSS}",
    ),
    "capacitor": Addition(
        "shunts", ("bus", "phase", "b_mvar"), (), f"Makes this Q at 1 pu. {_ACROSS}"
    ),
    "line": Addition(
        "branches",
        ("from_bus", "to_bus", "phases", "code", "length_km"),
        ("rating_a",),
        "The line code gives its impedance, and must be for as many conductors as it has phases.",
    ),
}


def additions_for(case: AnyCase) -> dict[str, Addition]:
    return _FEEDER_ADDITIONS if isinstance(case, Feeder) else _BALANCED_ADDITIONS


def add_element(
    base: AnyCase, edits: Edits, element: str, typed: Mapping[str, Value]
) -> tuple[Edits, list[Refusal]]:
    """The edits with the element added; or as they were, with what is wrong in each field."""
    addition = additions_for(base).get(element)
    if addition is None or not typed.keys() <= set(addition.fields):
        raise CaseError(f"This case cannot take such a {quoted(element)}.")
    case = apply_edits(base, edits)
    values, faults = _read_form(case, addition, typed, Units.of(base))
    if element == "transformer" and not values.get("tap_ratio"):
        values["tap_ratio"] = 1.0  # a tap of 0 would make it a line
    new: Edits = (AddRow(addition.table, values),)
    if not faults and element == "capacitor" and float(str(values["b_mvar"])) <= 0:
        faults["b_mvar"] = "a capacitor's must be above zero"
    if not faults and element == "generator" and isinstance(case, Case):
        new = _generator_edits(case, values, faults)
    if not faults:
        try:
            apply_edits(case, new)
        except CaseError as error:
            faults = {problem.column or "": problem.cause for problem in error.problems}
    columns = case.tables[addition.table].columns()
    refusals = [
        Refusal(addition.table, NEW_ROW, name, f"{columns[name].label}: {cause}.")
        if name in columns
        else Refusal(addition.table, NEW_ROW, name, cause)
        for name, cause in faults.items()
    ]
    return (edits if faults else edits + new), refusals


def _read_form(
    case: AnyCase, addition: Addition, typed: Mapping[str, Value], units: Units
) -> tuple[dict[str, Value], dict[str, str]]:
    values, faults = {}, {}
    for name in addition.fields:
        if name in addition.optional and is_blank(typed.get(name)):
            continue
        column = case.tables[addition.table].columns()[name]
        try:
            values[name] = parse_typed(typed.get(name), column, units)
        except ValueError as error:
            faults[name] = str(error)
            continue
        if column.kind != "bus":
            continue
        exists = str(values[name]) in case.buses.bus.astype(str)
        if exists and addition.table == "buses":
            faults[name] = f"this case already has a bus {quoted(values[name])}"
        elif not exists and addition.table != "buses":
            faults[name] = f"this case has no bus {quoted(values[name])}"
            if isinstance(case, Case):
                faults[name] += "; to make one, choose Bus above"
    return values, faults


def _generator_edits(case: Case, values: dict[str, Value], faults: dict[str, str]) -> Edits:
    """The generator, and the type that its bus needs for it to behave as asked."""
    bus, generators = str(values["bus"]), case.generators
    position = case.buses.bus.astype(str).tolist().index(bus)
    bus_type = case.buses.type[position]
    set_points = generators.vm_pu[generators.in_service & (generators.bus.astype(str) == bus)]
    if bus_type in ("pv", "slack") and len(set_points):
        held_pu = float(set_points[0])
        if values.get("vm_pu", held_pu) != held_pu:
            faults["vm_pu"] = f"bus {bus} is already held at {held_pu:g} pu; leave this empty"
        values = {**values, "vm_pu": held_pu}
    elif "vm_pu" in values and any(set_points != values["vm_pu"]):
        faults["vm_pu"] = f"another generator at bus {bus} has a different one; match the two"
    if "vm_pu" in values and values.get("q_mvar"):
        faults["q_mvar"] = "it follows from the voltage that is held; leave this empty"
    wanted = "pv" if "vm_pu" in values else "pq"
    generator = AddRow("generators", values)
    if bus_type in (wanted, "slack", "isolated"):
        return (generator,)
    return (generator, SetCell("buses", position + 1, "type", wanted))
