"""The `gridlens` command."""

import argparse
import sys
from collections.abc import Sequence

import engine
from dashboard.commands import serve
from dashboard.commands.command import CommandError, ExitStatus
from dashboard.commands.console import announcing_compilation, tell
from dashboard.commands.registry import COMMANDS
from dashboard.settings import SettingsError


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        with announcing_compilation():
            return int(arguments.run(arguments))
    except (engine.CaseError, CommandError, SettingsError) as error:
        tell(f"gridlens: {error}")
        return ExitStatus.BAD_INPUT
    except KeyboardInterrupt:
        return ExitStatus.INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gridlens",
        description="Compare power-flow methods. With no command, serve the dashboard.",
        epilog="Exit status: 0 solved, 1 not solved, 2 bad input.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {engine.__version__}")
    serve.add_arguments(parser)
    parser.set_defaults(run=serve.run)
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND")
    for command in COMMANDS:
        subparser = subparsers.add_parser(
            command.name, help=command.summary, description=command.summary, allow_abbrev=False
        )
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


if __name__ == "__main__":
    sys.exit(main())
