"""`gridlens outages`: take out each branch in turn, and rank what follows."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace

import engine
from dashboard.commands.command import ExitStatus
from dashboard.commands.console import show
from dashboard.commands.files import open_case
from dashboard.commands.formatting import as_json, as_text
from dashboard.outages import STATUSES, Ranking
from dashboard.units import Units

_ATTRIBUTES = ("converged", "reason", "ranked_by", "time_ms", "table")
_MOST_ROWS = 20


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a bundled case's name, or a file's path")
    parser.add_argument("--generators", action="store_true", help="take out each generator too")
    parser.add_argument(
        "--q-limits", action="store_true", help="enforce the generators' reactive limits"
    )
    parser.add_argument(
        "--threads", type=_threads, metavar="N", help="how many to use (default: one a core)"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> ExitStatus:
    case = open_case(arguments.case)
    screening = engine.screen_outages(
        case, arguments.threads, generators=arguments.generators, q_limits=arguments.q_limits
    )
    if arguments.json:
        show(as_json({name: getattr(screening, name) for name in _ATTRIBUTES}))
    else:
        show(_text(arguments.case, Ranking.of(screening), Units.of(case)))
    return ExitStatus.OK if screening.converged else ExitStatus.NOT_SOLVED


def _text(source: str, ranking: Ranking, units: Units) -> str:
    lines = [f"{source}: {''.join(ranking.verdict(units))}"]
    if ranking.table.empty:
        return lines[0]
    counts = ", ".join(f"{ranking.count(status):,} {status}" for status in STATUSES)
    lines += [
        f"{counts}, in {ranking.time_ms:,.0f} ms.",
        f"Violations already in the base: {ranking.base_violations:,}",
        *ranking.notes(),
    ]
    unserved = f"unserved_{units.name('MW').lower()}"
    worst = ranking.ranked.head(_MOST_ROWS)
    worst = worst.assign(**{unserved: worst["unserved_mw"] * units.scale("MW")})
    formats = {
        "rank": "d",
        "element": "",
        "row": "d",
        "status": "",
        "severity": ".1f",
        unserved: "z.2f",
        "vm_min_pu": ".4f",
        "max_loading_percent": ".1f",
        "new_voltage_violations": "d",
        "new_overloads": "d",
    }
    if not ranking.is_rated:
        del formats["max_loading_percent"], formats["new_overloads"]
    title = f"The worst {len(worst)}, by {ranking.ranked_by}"
    if len(worst) < len(ranking.table):
        title += " (--json lists them all)"
    return "\n".join([*lines, "", as_text(title, worst, formats)])


def _threads(text: str) -> int:
    if not (text.isdecimal() and int(text) >= 1):
        raise ArgumentTypeError(f"must be a whole number of at least 1, not {text!r}")
    return int(text)
