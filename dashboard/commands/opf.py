"""`gridlens opf`: one optimal power flow."""

import math
from argparse import ArgumentParser, Namespace

import engine
from dashboard.commands.command import CommandError, ExitStatus
from dashboard.commands.console import show
from dashboard.commands.files import open_case
from dashboard.commands.formatting import as_json, as_text
from engine.studies.opf import OBJECTIVES, Optimum

_FIGURES = (
    *("objective", "converged", "reason", "iterations"),
    *("cost_per_hour", "loss_mw", "unserved_mw", "notes"),
)
_FIXED = "z.4f"
_LIMIT = {"element": "", "kind": "", "side": "", "limit": _FIXED, "unit": ""}
_TABLES = {
    "generators": {
        "bus": ">",
        **dict.fromkeys(("p_mw", "q_mvar", "vm_pu", "cost_per_hour"), _FIXED),
    },
    "binding": {**_LIMIT, "shadow_price": _FIXED},
    "relaxations": {**_LIMIT, "excess": _FIXED},
    "buses": {"bus": ">", **dict.fromkeys(("vm_pu", "va_deg", "price_p", "price_q"), _FIXED)},
    "branches": {
        "from_bus": ">",
        "to_bus": ">",
        **dict.fromkeys(("p_from_mw", "q_from_mvar"), _FIXED),
        "loading_percent": ".1f",
    },
}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a bundled case's name, or a file's path")
    parser.add_argument(
        "--objective",
        choices=list(OBJECTIVES),
        default="cost",
        help="what to minimise (default %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> ExitStatus:
    case = open_case(arguments.case)
    try:
        optimum = engine.solve_opf(case, arguments.objective)
    except engine.CaseError as error:
        if "minimise losses" not in str(error):
            raise
        raise CommandError(f"{error} For that, add --objective losses.") from None
    if arguments.json:
        show(as_json({name: getattr(optimum, name) for name in (*_FIGURES, *_TABLES)}))
    else:
        show(_text(arguments.case, optimum))
    return ExitStatus.OK if optimum.converged else ExitStatus.NOT_SOLVED


def _text(source: str, optimum: Optimum) -> str:
    heading = f"{source}, {OBJECTIVES[optimum.objective].lower()}"
    if optimum.converged:
        lines = [f"{heading}: optimal after {optimum.iterations} iterations."]
        if math.isfinite(optimum.cost_per_hour):
            lines.append(f"Cost: {optimum.cost_per_hour:,.2f} $/h")
        lines.append(f"Losses: {optimum.loss_mw:.6g} MW")
    else:
        lines = [f"{heading}: no optimum. {optimum.reason}"]
    tables = [
        as_text(name.capitalize(), table, formats)
        for name, formats in _TABLES.items()
        if len(table := getattr(optimum, name))
    ]
    return "\n\n".join(["\n".join(lines + optimum.notes), *tables])
