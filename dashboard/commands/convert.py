"""`gridlens convert`: a case in another format."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from dashboard.commands.command import ExitStatus
from dashboard.commands.console import show, tell
from dashboard.commands.files import open_case, write_file
from engine.formats.writing import export_case


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("case", metavar="CASE", help="a bundled case's name, or a file's path")
    parser.add_argument(
        "output", type=Path, metavar="OUT.(m|xlsx|json|zip)", help="its ending sets the format"
    )


def run(arguments: Namespace) -> ExitStatus:
    content, losses = export_case(open_case(arguments.case), arguments.output.suffix)
    write_file(content, arguments.output, Path(arguments.case))
    for loss in losses:
        tell(loss)
    show(f"Wrote {arguments.output}")
    return ExitStatus.OK
