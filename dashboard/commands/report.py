"""`gridlens report`: a study file as one HTML page."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.commands.command import CommandError, ExitStatus
from dashboard.commands.console import show, tell
from dashboard.commands.files import write_file


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "study", type=Path, metavar="STUDY.json", help="a study downloaded from the dashboard"
    )
    parser.add_argument(
        "-o", "--output", type=Path, required=True, metavar="REPORT.html", help="the file to write"
    )


def run(arguments: Namespace) -> ExitStatus:
    # Imported here, so that the other commands start without the charts.
    from dashboard.exports.report import report_html
    from dashboard.services.solver import compare_directly
    from dashboard.study.file import read_study

    comparison = compare_directly(*read_study(_read(arguments.study)))
    write_file(report_html(comparison).encode(), arguments.output, arguments.study)
    show(f"Wrote {arguments.output}")
    failed = [run for run in comparison.runs if not run.outcome.converged]
    for each in failed:
        tell(f"{each.label} did not converge. {each.outcome.reason}")
    return ExitStatus.NOT_SOLVED if failed else ExitStatus.OK


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}") from None
