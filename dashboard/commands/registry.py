"""Every subcommand. Adding one is a module here and a line below."""

from dashboard.commands import convert, opf, outages, pv_curve, report, sensitivity, solve
from dashboard.commands.command import Command

COMMANDS = (
    Command("solve", "Solve a case's power flow.", solve.add_arguments, solve.run),
    Command(
        "sensitivity",
        "Find where each method stops converging.",
        sensitivity.add_arguments,
        sensitivity.run,
    ),
    Command("pv-curve", "Trace a case's PV curve.", pv_curve.add_arguments, pv_curve.run),
    Command("opf", "Find the optimal dispatch.", opf.add_arguments, opf.run),
    Command("outages", "Rank the loss of each branch.", outages.add_arguments, outages.run),
    Command("convert", "Write a case in another format.", convert.add_arguments, convert.run),
    Command("report", "Write a study's report as HTML.", report.add_arguments, report.run),
)
