"""The worst broken limits of a run, in plain words."""

from dataclasses import dataclass
from typing import Any

from dashboard.runs import Run
from dashboard.units import Units

MOST_OF_A_KIND = 8
_PROBLEMS = {
    ("thermal", "high"): "Overloaded",
    ("voltage", "low"): "Voltage too low",
    ("voltage", "high"): "Voltage too high",
    ("unbalance", "high"): "Phases out of balance",
    ("reactive", "low"): "Reactive power too low",
    ("reactive", "high"): "Reactive power too high",
}


@dataclass(frozen=True)
class Breach:
    element: str
    problem: str
    value: str
    limit: str


@dataclass(frozen=True)
class Breaches:
    name: str
    count: int
    rows: list[Breach]


def worst_breaches(run: Run, units: Units) -> Breaches:
    found = run.outcome.violations
    ranked = sorted(found.to_dict("records"), key=lambda row: -abs(row["value"] - row["limit"]))
    kinds = dict.fromkeys(row["kind"] for row in found.to_dict("records"))
    rows = [
        _breach(row, units)
        for kind in kinds
        for row in [row for row in ranked if row["kind"] == kind][:MOST_OF_A_KIND]
    ]
    return Breaches(run.label, len(found), rows)


def _breach(row: dict[Any, Any], units: Units) -> Breach:
    def shown(value: float) -> str:
        if row["unit"] == "pu":
            return f"{value:.4f} pu"
        if row["kind"] == "unbalance":
            return f"{value:.2f} %"
        return f"{value:,.1f} %" if row["unit"] == "%" else units.power(value, row["unit"])

    element = row["element"][:1].upper() + row["element"][1:]
    problem = _PROBLEMS[row["kind"], row["side"]]
    return Breach(element, problem, shown(row["value"]), shown(row["limit"]))
