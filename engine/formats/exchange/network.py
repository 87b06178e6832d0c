"""From powerio's serialised network to a case."""

from dataclasses import replace
from typing import Any

from engine.formats.exchange.branches import add_branches, add_stars, add_switches
from engine.formats.exchange.draft import Draft, Network, Record
from engine.formats.limits import check_rows
from engine.formats.powerio_adapter import BUS_NUMBERS, BUS_TYPES, GENERATOR_NUMBERS, cost_cells
from engine.model.case import Case
from engine.model.errors import CaseError, Problem
from engine.model.grid import About

# Each share of a load, as our percentages of constant current and constant impedance.
_LOAD_SHARES = {"power": (0, 0), "current": (100, 0), "impedance": (0, 100)}


def to_case(network: Network, about: About) -> Case:
    """`network` is the data of `powerio.serialize`. What is not kept exactly joins the notes."""
    for key in ("buses", "loads", "generators", "shunts", "branches"):
        check_rows(len(network[key]), key)
    draft = Draft(float(network["base_mva"]))
    for add in (_add_buses, _add_loads, _add_generators, _add_shunts, _add_devices):
        add(draft, network)
    for add in (add_branches, add_switches, add_stars):
        add(draft, network)
    about = replace(about, notes=(*about.notes, *draft.notes()))
    try:
        return Case(base_mva=draft.base_mva, about=about, **draft.tables)
    except CaseError as error:
        raise CaseError(_by_record(problem, draft) for problem in error.problems) from None


def _by_record(problem: Problem, draft: Draft) -> Problem:
    """Our row numbers mean nothing in the file, so name the record by its buses."""
    if problem.table is None or problem.row is None:
        return Problem(problem.cause)
    row = draft.tables[problem.table][problem.row - 1]
    if problem.table == "branches":
        place = f"branch from bus {row['from_bus']} to bus {row['to_bus']}"
    else:
        place = "" if problem.table == "buses" else f"{problem.table.removesuffix('s')} at "
        place += f"bus {row['bus']}"
    return Problem(f"{place}, {problem.column}: {problem.cause}")


def _numbers(record: Record, fields: dict[str, str]) -> dict[str, Any]:
    """Infinities are serialised as words."""
    return {ours: float(record[theirs]) for ours, theirs in fields.items()}


def _add_buses(draft: Draft, network: Network) -> None:
    for bus in network["buses"]:
        name, kind = (bus.get("name") or "").strip(), BUS_TYPES[bus["kind"]]
        draft.add("buses", bus=bus["id"], name=name, type=kind, **_numbers(bus, BUS_NUMBERS))


def _add_loads(draft: Draft, network: Network) -> None:
    for load in network["loads"]:
        model = load.get("voltage_model") or {"kind": "constant_power"}
        place = {"bus": load["bus"], "in_service": load["in_service"]}
        if model["kind"] == "zip":
            for row in _zip_rows(draft, model):
                draft.add("loads", **place, **row)
            continue
        if model["kind"] != "constant_power":
            draft.count("Approximated: exponential loads ({}) draw constant power.")
        draft.add_load(load["bus"], float(load["p"]), float(load["q"]), load["in_service"])


def _zip_rows(draft: Draft, model: Record) -> list[Record]:
    """One row if P and Q have the same shares, or else a row for each share."""
    parts = [
        complex(float(model[f"p_constant_{share}"]), float(model[f"q_constant_{share}"]))
        for share in _LOAD_SHARES
    ]
    total = sum(parts)
    shares = [part / total for part in parts] if total else []
    if shares and all(abs(share.imag) < 1e-12 and 0 <= share.real <= 1 for share in shares):
        rows = [(total, (100 * shares[1].real, 100 * shares[2].real))]
    else:
        rows = [row for row in zip(parts, _LOAD_SHARES.values(), strict=True) if row[0]]
        draft.count(
            "Assumed: loads whose P and Q depend differently on voltage ({}) take a row each "
            "for constant power, current and impedance.",
            len(rows) > 1,
        )
    return [
        {"p_mw": power.real, "q_mvar": power.imag, "current_percent": i, "impedance_percent": z}
        for power, (i, z) in rows
    ]


def _add_generators(draft: Draft, network: Network) -> None:
    held_pu = {
        generator["bus"]: float(generator["vg"])
        for generator in network["generators"]
        if generator["in_service"] and generator.get("voltage_regulation_on", True)
    }
    for generator in network["generators"]:
        bus, is_on = generator["bus"], generator["in_service"]
        row = _numbers(generator, GENERATOR_NUMBERS)
        if bus in held_pu and not generator.get("voltage_regulation_on", True):
            row.update(vm_pu=held_pu[bus], q_min_mvar=row["q_mvar"], q_max_mvar=row["q_mvar"])
        draft.add("generators", bus=bus, in_service=is_on, **row, **cost_cells(generator))
        draft.count(
            "Approximated: generators that regulate a remote bus ({}) hold their own bus at "
            "that set-point instead.",
            is_on and generator.get("regulated_bus") not in (None, bus),
        )


def _add_shunts(draft: Draft, network: Network) -> None:
    for shunt in network["shunts"]:
        power = complex(float(shunt["g"]), float(shunt["b"]))
        draft.add_shunt(shunt["bus"], power, shunt["in_service"])
        draft.count(
            "Approximated: switched shunts ({}) stay at their stored value.",
            bool(shunt.get("control")),
        )


def _add_devices(draft: Draft, network: Network) -> None:
    for link in network["hvdc"]:
        is_on = link["in_service"]
        draft.add_load(link["from"], float(link["pf"]), 0 - float(link["qf"]), is_on)
        draft.add_load(link["to"], -float(link["pt"]), 0 - float(link["qt"]), is_on)
        draft.count(
            "Approximated: HVDC links ({}) are a fixed load at the sending bus and a negative "
            "load, less the losses, at the receiving bus. Converter control, and any reactive "
            "power that the file does not state, are left out."
        )
    for key, words in (("static_var_compensators", "SVCs"), ("storage", "storage units")):
        for device in network[key]:
            draft.count(f"Left out: {words} ({{}}).", device.get("in_service", True))
