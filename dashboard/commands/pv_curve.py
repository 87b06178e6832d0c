"""`gridlens pv-curve`: how far the load can grow before the voltage collapses."""

from argparse import ArgumentParser, Namespace

import engine
from dashboard.commands.command import ExitStatus
from dashboard.commands.console import show
from dashboard.commands.files import open_case
from dashboard.commands.formatting import as_json, as_text
from engine.studies.continuation import PvCurve

_ATTRIBUTES = (
    *("converged", "reason", "max_load_factor", "weakest_bus", "vm_at_nose_pu"),
    *("margin_mw", "margin_percent", "limiting_bus", "notes", "points", "buses", "events"),
)
_WEAKEST_SHOWN = 5
_BUSES = {"bus": ">", "vm_base_pu": ".4f", "vm_nose_pu": ".4f"}
_EVENTS = {"load_factor": ".5f", "bus": ">", "event": ""}
_POINTS = {"load_factor": ".5f", "load_mw": "z.4f", "vm_min_pu": ".4f", "branch": ""}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a bundled case's name, or a file's path")
    parser.add_argument("--q-limits", action="store_true", help="enforce reactive limits")
    parser.add_argument(
        "--release-limits",
        action="store_true",
        help="enforce reactive limits, and let a generator leave its limit again",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> ExitStatus:
    curve = engine.trace_pv_curve(
        open_case(arguments.case),
        arguments.q_limits or arguments.release_limits,
        release_limits=arguments.release_limits,
    )
    if arguments.json:
        show(as_json({name: getattr(curve, name) for name in _ATTRIBUTES}))
    else:
        show(_text(arguments.case, curve))
    return ExitStatus.OK if curve.converged else ExitStatus.NOT_SOLVED


def _text(source: str, curve: PvCurve) -> str:
    if not curve.converged:
        return f"{source}: {curve.reason}"
    summary = [
        f"{source}: the nose is at a load factor of {curve.max_load_factor:.6f}.",
        f"Margin: {curve.margin_mw:.6g} MW, or {curve.margin_percent:.2f} % of the load",
        f"Weakest bus: {curve.weakest_bus}, at {curve.vm_at_nose_pu:.4f} pu",
    ]
    if curve.limiting_bus is not None:
        summary.append(f"The reactive limit at bus {curve.limiting_bus} makes the nose.")
    tables = [
        ("Weakest buses", curve.buses.nsmallest(_WEAKEST_SHOWN, "vm_nose_pu"), _BUSES),
        ("Reactive limits", curve.events, _EVENTS),
        ("Curve", curve.points, _POINTS),
    ]
    texts = [as_text(title, table, formats) for title, table, formats in tables if len(table)]
    return "\n\n".join(["\n".join([*summary, curve.reason, *curve.notes]), *texts])
