"""The result columns that charts and tables show, and which runs have them."""

from dataclasses import dataclass, replace

import pandas as pd

from dashboard.runs import Comparison, Run


@dataclass(frozen=True)
class Quantity:
    table: str
    column: str
    label: str
    unit: str  # the engine's
    decimals: int = 3
    needs_ac: bool = False

    def is_computed_by(self, run: Run) -> bool:
        return not (self.needs_ac and run.method.is_approximation)

    def runs(self, comparison: Comparison) -> list[Run]:
        return [run for run in comparison.solved if self.is_computed_by(run)]

    def tables(self, runs: list[Run]) -> list[pd.DataFrame]:
        return [getattr(run.outcome, self.table) for run in runs]


QUANTITIES = {
    quantity.column: quantity
    for quantity in (
        Quantity("buses", "vm_pu", "Voltage", "pu", 5, needs_ac=True),
        Quantity("buses", "va_deg", "Angle", "°"),
        Quantity("branches", "p_from_mw", "P at from end", "MW"),
        Quantity("branches", "q_from_mvar", "Q at from end", "MVAr", needs_ac=True),
        Quantity("branches", "loading_percent", "Loading", "%", 1),
        Quantity("branches", "loss_mw", "Loss", "MW", needs_ac=True),
        Quantity("branches", "p_to_mw", "P at to end", "MW"),
        Quantity("branches", "q_to_mvar", "Q at to end", "MVAr", needs_ac=True),
        Quantity("generators", "p_mw", "P", "MW"),
        Quantity("generators", "q_mvar", "Q", "MVAr", needs_ac=True),
    )
}

UNBALANCE = Quantity("buses", "unbalance_percent", "Unbalance", "%")
CURRENT = Quantity("branches", "current_a", "Current", "A", 1)
# What a feeder's tables hold besides.
FEEDER_QUANTITIES = (
    Quantity("buses", "vm_highest_pu", "Highest phase", "pu", 5),
    UNBALANCE,
    Quantity("buses", "distance_km", "Distance", "km"),
    Quantity("phase_voltages", "vm_pu", "Voltage", "pu", 5),
    Quantity("phase_voltages", "va_deg", "Angle", "°"),
    Quantity("phase_voltages", "volts", "Voltage", "V", 1),
    *(
        replace(quantity, table="branch_phases")
        for quantity in (CURRENT, *QUANTITIES.values())
        if quantity.table == "branches"
    ),
    Quantity("regulators", "step", "Step", "", 0),
    Quantity("regulators", "tap", "Tap", "pu", 5),
    Quantity("regulators", "relay_volts", "Relay", "V", 2),
)
