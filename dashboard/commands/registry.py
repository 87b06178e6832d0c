"""Every subcommand. Adding one is a module here and a line below."""

from dashboard.commands import report, sensitivity, solve
from dashboard.commands.command import Command

COMMANDS = (
    Command("solve", "Solve a case's power flow.", solve.add_arguments, solve.run),
    Command(
        "sensitivity",
        "Find where each method stops converging.",
        sensitivity.add_arguments,
        sensitivity.run,
    ),
    Command("report", "Write a study's report as HTML.", report.add_arguments, report.run),
)
