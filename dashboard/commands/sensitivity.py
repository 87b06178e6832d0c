"""`gridlens sensitivity`: how the methods cope as R/X or the loading grows."""

from argparse import ArgumentParser, Namespace

import pandas as pd

from dashboard.commands.command import ExitStatus
from dashboard.commands.console import show
from dashboard.commands.files import open_case
from dashboard.commands.formatting import as_json, as_text
from dashboard.sensitivity import describe_sensitivity
from engine.methods.registry import METHODS
from engine.studies.sensitivity import SCALINGS, Sensitivity, study_sensitivity

_AC_METHODS = [key for key, method in METHODS.items() if not method.is_approximation]
_COLUMNS = {"factor": "g", "converged": "", "iterations": "d", "solve_time_ms": ".3f"}


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a bundled case's name, or a file's path")
    parser.add_argument(
        "--vary",
        choices=list(SCALINGS),
        default="rx",
        help="rx: every resistance; load: loads and generation (default %(default)s)",
    )
    parser.add_argument(
        "--method",
        choices=_AC_METHODS,
        nargs="+",
        action="extend",
        metavar="METHOD",
        help=f"one or more of {', '.join(_AC_METHODS)} (default: all)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: Namespace) -> ExitStatus:
    methods = list(dict.fromkeys(arguments.method or _AC_METHODS))
    study = study_sensitivity(open_case(arguments.case), arguments.vary, methods)
    show(_json(study) if arguments.json else _text(study))
    is_solved = any(sweep.converged for sweep in study.sweeps)
    return ExitStatus.OK if is_solved else ExitStatus.NOT_SOLVED


def _json(study: Sensitivity) -> str:
    methods = [
        {
            "method": sweep.method,
            "converges_up_to": sweep.converges_up_to,
            "objection": sweep.objection,
            "trials": [trial._asdict() for trial in sweep.trials],
        }
        for sweep in study.sweeps
    ]
    return as_json({"vary": study.vary, "solvable_up_to": study.solvable_up_to, "methods": methods})


def _text(study: Sensitivity) -> str:
    tables = [
        as_text(METHODS[sweep.method].label, pd.DataFrame(sweep.trials), _COLUMNS)
        for sweep in study.sweeps
        if sweep.trials
    ]
    return "\n\n".join(["\n".join(describe_sensitivity(study)), *tables])
