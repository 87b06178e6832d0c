"""`gridlens solve`: one power flow."""

from argparse import ArgumentParser, Namespace

import engine
from dashboard.commands.command import ExitStatus
from dashboard.commands.console import show
from dashboard.commands.files import open_case
from dashboard.commands.formatting import as_json, as_text
from engine.methods.registry import METHODS
from engine.methods.starts import STARTS
from engine.options import Options

_FIGURES = (
    "method",
    "is_approximation",
    "converged",
    "reason",
    "iterations",
    "unknowns",
    "mismatch_history",
    "solve_time_ms",
    "loss_mw",
    "unserved_mw",
    "notes",
)
_POWER = "z.4f"  # z: no minus sign on a value that rounds to zero
_TABLES = {
    "buses": {
        "bus": ">",
        "type": "",
        "vm_pu": ".5f",
        "va_deg": "z.4f",
        "p_load_mw": _POWER,
        "q_load_mvar": _POWER,
    },
    "branches": {
        "from_bus": ">",
        "to_bus": ">",
        "p_from_mw": _POWER,
        "q_from_mvar": _POWER,
        "p_to_mw": _POWER,
        "q_to_mvar": _POWER,
        "loading_percent": ".1f",
        "in_service": "",
    },
    "generators": {
        "bus": ">",
        "p_mw": _POWER,
        "q_mvar": _POWER,
        "in_service": "",
        "at_q_limit": "",
    },
    "violations": {
        "element": "",
        "kind": "",
        "side": "",
        "value": "z.4f",
        "limit": "z.4f",
        "unit": "",
    },
}
_FEEDER_TABLES = {
    "buses": {
        "bus": ">",
        "phase": "",
        "vm_pu": ".5f",
        "va_deg": "z.4f",
        "volts": ".1f",
        "line_to_line": "",
        "line_vm_pu": ".5f",
        "line_va_deg": "z.4f",
        "floating": "",
    },
    "branch_phases": {
        "from_bus": ">",
        "to_bus": ">",
        "phase": "",
        "current_a": ".2f",
        "p_from_mw": _POWER,
        "q_from_mvar": _POWER,
        "loss_mw": "z.6f",
        "loading_percent": ".1f",
    },
    "regulators": {
        "transformer": "",
        "controlled": "",
        "tap": ".5f",
        "step": "z.0f",
        "relay_volts": ".2f",
        "band_low_volts": ".2f",
        "band_high_volts": ".2f",
        "at_limit": "",
    },
    "generators": {"bus": ">", "p_mw": _POWER, "q_mvar": _POWER, "in_service": ""},
    "violations": _TABLES["violations"],
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a bundled case's name, or a file's path")
    parser.add_argument(
        "--method",
        choices=list(METHODS),
        default=Options.method,
        help=", ".join(f"{key}: {_name(key)}" for key in METHODS) + " (default %(default)s)",
    )
    parser.add_argument(
        "--start",
        choices=list(STARTS),
        default=Options.start,
        help="the first guess at the voltages (default %(default)s)",
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        default=Options.tolerance,
        metavar="T",
        help="the largest power mismatch accepted, in per unit (default %(default)g)",
    )
    parser.add_argument(
        "--max-iterations", type=int, metavar="N", help="the cap (default: the method's own)"
    )
    parser.add_argument("--q-limits", action="store_true", help="enforce reactive limits")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> ExitStatus:
    case = open_case(arguments.case)
    result = engine.solve(
        case,
        method=arguments.method,
        start=arguments.start,
        tolerance=arguments.tolerance,
        max_iterations=arguments.max_iterations,
        q_limits=arguments.q_limits,
    )
    is_feeder = isinstance(case, engine.Feeder)
    show(_json(result, is_feeder) if arguments.json else _text(arguments.case, result, is_feeder))
    return ExitStatus.OK if result.converged else ExitStatus.NOT_SOLVED


def _json(result: engine.Result, is_feeder: bool) -> str:
    names = [*_TABLES, *(("bus_summary", "branch_phases", "regulators") if is_feeder else ())]
    figures = {name: getattr(result, name) for name in _FIGURES}
    tables: dict[str, object] = {
        name: getattr(result, name) if result.converged else [] for name in names
    }
    return as_json(figures | tables)


def _text(source: str, result: engine.Result, is_feeder: bool) -> str:
    heading = f"{source}, {_name(result.method)}"
    if not result.converged:
        return f"{heading}: did not converge. {result.reason}"
    tables = [
        as_text(name.replace("_", " ").capitalize(), table, formats)
        for name, formats in (_FEEDER_TABLES if is_feeder else _TABLES).items()
        if len(table := getattr(result, name))
    ]
    summary = [f"{heading}: {_outcome(result)}", *_summary(result, is_feeder)]
    return "\n\n".join(["\n".join(summary), *tables])


def _outcome(result: engine.Result) -> str:
    if result.is_approximation:
        return f"not an AC solution. {METHODS[result.method].summary}"
    count = f"{result.iterations:,} iteration{'' if result.iterations == 1 else 's'}"
    return f"converged in {count}, to a mismatch of {result.mismatch_history[-1]:.1e} pu."


def _summary(result: engine.Result, is_feeder: bool) -> list[str]:
    lines, buses = [], result.bus_summary
    if not result.is_approximation:
        lowest = buses.loc[buses["vm_pu"].idxmin()]
        lines.append(f"Losses: {result.loss_mw:.6g} MW")
        lines.append(f"Lowest voltage: {lowest['vm_pu']:.5f} pu at bus {lowest['bus']}")
    if is_feeder:
        worst = buses.loc[buses["unbalance_percent"].idxmax()]
        lines.append(f"Worst unbalance: {worst['unbalance_percent']:.2f} % at bus {worst['bus']}")
        lines.append(f"Unknowns: {result.unknowns:,}")
    lines.append(f"Limit violations: {len(result.violations) or 'none'}")
    if result.unserved_mw:
        lines.append(f"Unserved load, on buses that no slack reaches: {result.unserved_mw:.6g} MW")
    return lines + result.notes


def _name(method: str) -> str:
    return METHODS[method].label
